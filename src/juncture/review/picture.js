// Drawing the stretch of a recording that is in view: its sound, boundaries, tiers and times.

const [BLUE, BAND, ORANGE] = ["#1a5fc8", "rgba(26, 95, 200, 0.25)", "#e07000"];
const [RED, YELLOW] = ["201, 24, 43", "200, 160, 0"];
const TROUBLES = {
  lost: { colour: RED, title: "Lost" },
  unspoken: { colour: RED, title: "Not said" },
  untranscribed: { colour: "112, 56, 200", title: "Speech that was not written" },
  wrong_word: { colour: YELLOW, title: "May be a wrong word" },
  missing_word: { colour: YELLOW, title: "A word may be missing" },
  poor_guess: { colour: YELLOW, title: "Does not sound like its guessed phones" },
  unread: { colour: YELLOW, title: "No known reading fits the speech" },
  overlapped: { colour: YELLOW, title: "Under another voice" },
};
const LABEL_PIXELS = [13, 11, 10];
const [LOWEST_SPECTROGRAM, HIGHEST_SPECTROGRAM] = [80, 420];

let recording = null;
let view = { start: 0, length: 1 };
let selected = null; // an interval
let speaker = null; // whose interval or trouble is chosen
let marked = null; // the time that was last gone to

const isLow = (interval) => Boolean(interval.label) && (interval.confidence ?? 1) < listing.lowConfidence;
const percent = (time) => (100 * (time - view.start)) / view.length;
const isInView = ({ start, end }) => end > view.start && start < view.start + view.length;
const heardSound = () => speaker?.sound ?? recording.sounds[0];

// A cleared canvas on which one unit is one pixel of the page.
function pen(id) {
  const { clientWidth: width, clientHeight: height } = $(id);
  Object.assign($(id), { width: width * devicePixelRatio, height: height * devicePixelRatio });
  const context = $(id).getContext("2d");
  context.scale(devicePixelRatio, devicePixelRatio);
  return { context, width, height, x: (time) => (width * percent(time)) / 100 };
}

// The spectrogram takes the height that is left, so that the tiers and times stay in the window.
function fitToWindow() {
  const main = document.querySelector("main");
  const used = $("viewer").getBoundingClientRect().bottom + main.scrollTop - $("spectrogram").clientHeight;
  const free = innerHeight - used - (innerHeight > 700 ? $("help").offsetHeight + 14 : 0);
  main.style.setProperty("--spectrogram", `${Math.floor(Math.min(Math.max(free, LOWEST_SPECTROGRAM), HIGHEST_SPECTROGRAM))}px`);
}

// A word that was not said takes no time, so it gets a stripe that can be seen.
function shadeTroubles(context, height, x, opacity) {
  for (const { kind, start, end } of recording.troubles) {
    const width = Math.max(3, x(end) - x(start));
    context.fillStyle = `rgba(${TROUBLES[kind].colour}, ${width > 3 ? opacity : 0.9})`;
    context.fillRect((x(start) + x(end) - width) / 2, 0, width, height);
  }
}

function drawOverview() {
  const { context, width, height } = pen("overview");
  const scale = width / recording.duration;
  shadeTroubles(context, height, (time) => time * scale, 0.45);
  context.fillStyle = ORANGE;
  for (const word of recording.doubtful) {
    context.fillRect(word.start * scale, height / 2, Math.max(1, (word.end - word.start) * scale), height / 2);
  }
  Object.assign(context, { strokeStyle: BLUE, lineWidth: 2 });
  context.strokeRect(view.start * scale + 1, 1, Math.max(1, view.length * scale - 2), height - 2);
}

const ruler = document.createElement("canvas").getContext("2d");

// A label is never cut, since DH would read as D. It is made smaller or turned upright, or else shortened with a sign.
function fitLabel(label, width, height) {
  const length = (text, pixels) => {
    ruler.font = `${pixels}px system-ui, sans-serif`;
    return ruler.measureText(text).width + 2;
  };
  if (!label) return { text: "", pixels: LABEL_PIXELS[0] };
  let pixels = LABEL_PIXELS.find((each) => length(label, each) <= width);
  if (pixels) return { text: label, pixels };
  const letters = [...label.matchAll(/\P{M}\p{M}*/gu)].slice(0, 200).map(([letter]) => letter);
  pixels = [...LABEL_PIXELS, 9].find((each) => each <= width + 1 && length(label, each) <= height);
  // A lone letter on its side could be taken for another of the IPA's.
  if (pixels && letters.length > 1) return { text: label, pixels, upright: true };
  if (length(label, 9) - 2 <= width) return { text: label, pixels: 9 };
  pixels = LABEL_PIXELS.at(-1);
  while (letters.length && length(`${letters.join("")}…`, pixels) > width) letters.pop();
  return { text: letters.length > 1 ? `${letters.join("")}…` : width >= 4 ? "·" : "", pixels };
}

// A name that is too long for its margin is shown from where it differs from the others, so that no two look alike.
function fitName(name, width) {
  ruler.font = "12px system-ui, sans-serif";
  const fits = (text) => ruler.measureText(text).width <= width;
  const letters = [...name];
  const sharedWith = (other) => [...other, null].findIndex((letter, i) => letter !== letters[i]);
  const shared = Math.max(0, ...recording.speakers.filter((each) => each.name !== name).map((each) => sharedWith(each.name)));
  if (fits(name) || fits(`${letters.slice(0, shared + 1).join("")}…`)) return name;
  const wordStart = letters.lastIndexOf(" ", shared - 1) + 1;
  return `…${letters.slice(Math.max(wordStart, shared - 2)).join("")}`;
}

function drawTiers(onChoice) {
  const focused = document.activeElement.interval;
  const [width, height] = [$("picture").clientWidth, recording.tiers[0].lane.clientHeight];
  const button = (interval) => {
    const [left, right] = [Math.max(0, percent(interval.start)), Math.min(100, percent(interval.end))];
    const { text, pixels, upright } = fitLabel(interval.label, ((right - left) * width) / 100, height);
    const made = element("button", { title: `\u2068${interval.label || "silence"}\u2069${describe(interval)}`, onclick: () => onChoice(interval), interval }, element("span", {}, text));
    Object.assign(made.style, { left: `${left}%`, width: `${right - left}%`, fontSize: `${pixels}px` });
    for (const [name, holds] of Object.entries({ low: isLow(interval), silence: !interval.label, upright })) {
      made.classList.toggle(name, Boolean(holds));
    }
    made.ariaLabel = interval.label || "silence";
    made.ariaPressed = interval === selected;
    return made;
  };
  for (const tier of recording.tiers) {
    tier.lane.replaceChildren(...tier.intervals.filter(isInView).map(button));
    if (recording.speakers.length > 1) tier.who.textContent = fitName(tier.speaker.name, tier.who.parentNode.clientWidth);
  }
  if (focused) focusOn(focused);
}

function focusOn(interval) {
  const button = [...$("tiers").querySelectorAll("button")].find((each) => each.interval === interval);
  (button ?? $("picture")).focus({ preventScroll: true });
}

function drawBoundaries() {
  const { context, height, x } = pen("boundaries");
  const bandHeight = $("waveform").clientHeight; // the spectrogram stays readable
  shadeTroubles(context, height, x, 0.16);
  const heard = recording.tiers.filter((tier) => !tier.isWords && (!speaker || tier.speaker.sound === speaker.sound));
  for (const { start, start_low, start_high } of heard.flatMap((tier) => tier.intervals.filter(isInView))) {
    if (!start) continue;
    context.fillStyle = BAND;
    if (start_low !== null) context.fillRect(x(start_low), 0, x(start_high) - x(start_low), bandHeight);
    context.fillStyle = BLUE;
    context.fillRect(Math.round(x(start)), 0, view.length > 10 ? 0.3 : 1, height);
  }
  if (marked === null) return;
  context.fillStyle = "#1c2430";
  context.fill(new Path2D(`M ${x(marked) - 6} 0 h 12 l -6 10 z`));
}

function drawAxis() {
  const { context, width, x } = pen("axis");
  const step = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5].find((each) => (each / view.length) * width > 70) ?? 10;
  Object.assign(context, { fillStyle: "#566173", font: "12px system-ui, sans-serif" });
  for (let tick = Math.ceil(view.start / step); tick * step <= view.start + view.length; tick++) {
    context.fillRect(Math.round(x(tick * step)), 0, 1, 6);
    context.textAlign = x(tick * step) < 25 ? "left" : x(tick * step) > width - 25 ? "right" : "center";
    context.fillText((tick * step).toFixed(step < 0.1 ? 2 : step < 1 ? 1 : 0), x(tick * step), 19);
  }
}

// Rejects if the sound cannot be loaded, unless the view has moved on by then.
async function drawSound() {
  const [drawn, sound] = [view, heardSound()];
  const { width } = pen("waveform");
  Object.assign($("spectrogram"), { width, height: BINS });
  $("picture").ariaBusy = true;
  const margin = WINDOW_SAMPLES / sound.rate;
  try {
    const samples = await sound.samples(drawn.start - margin, drawn.start + drawn.length + margin);
    if (view === drawn && width) drawSamples(samples);
  } catch (error) {
    if (view === drawn) throw error;
  } finally {
    if (view === drawn) $("picture").ariaBusy = false;
  }
}

function drawSamples(samples) {
  const { context, width, height } = pen("waveform");
  $("spectrogram").getContext("2d").putImageData(spectrogram(samples, $("spectrogram").width), 0, 0);
  const inner = samples.subarray(WINDOW_SAMPLES, -WINDOW_SAMPLES);
  const scale = height / 2 / inner.reduce((peak, value) => Math.max(peak, Math.abs(value)), 0.05);
  for (let x = 0; x < width; x++) {
    const column = inner.subarray((x * inner.length) / width, ((x + 1) * inner.length) / width + 1);
    const [low, high] = [Math.min(...column), Math.max(...column)];
    context.fillRect(x, height / 2 - high * scale, 1, Math.max(1, (high - low) * scale));
  }
}

// What follows an interval's label. That is kept apart, since one in Arabic would draw the numbers to its other side.
function describe({ start, end, confidence, start_low, start_high, tier }) {
  const parts = [`: ${start.toFixed(3)} to ${end.toFixed(3)} s, ${Math.round(1000 * (end - start))} ms`];
  if (confidence !== null) parts.push(`confidence ${confidence.toFixed(2)}`);
  if (start_low !== null) parts.push(`start between ${start_low.toFixed(3)} and ${start_high.toFixed(3)} s`);
  if (recording.speakers.length > 1) parts.push(`\u2068${tier.speaker.name}\u2069${tier.speaker.channel}`);
  return parts.join("; ");
}

function showDetail(interval) {
  $("detail").replaceChildren(element("bdi", {}, interval.label || "silence"), describe(interval));
}
