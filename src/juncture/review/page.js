// The list and the viewer. Names and labels reach the page only as textContent.

const $ = (id) => document.getElementById(id);
const listing = JSON.parse($("listing").textContent);
const MOST_ROWS = 2000;
const [SHORTEST_VIEW, FIRST_VIEW, LONGEST_VIEW] = [0.1, 3, 30];
const LONGEST_PLAY = 60;
const [BLUE, BAND, ORANGE] = ["#1a5fc8", "rgba(26, 95, 200, 0.25)", "#e07000"];
const RED = "201, 24, 43";
const TROUBLES = {
  lost: { colour: RED, title: "Lost" },
  unspoken: { colour: RED, title: "Not said" },
  untranscribed: { colour: "112, 56, 200", title: "Speech that was not written" },
};

let shown = []; // the files that pass the filter
let file = null;
let recording = null;
let selected = null;
let trouble = null;
let view = { start: 0, length: FIRST_VIEW };

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const isLow = (interval) => Boolean(interval.label) && (interval.confidence ?? 1) < listing.lowConfidence;
const percent = (time) => (100 * (time - view.start)) / view.length;
const report = (error) => ($("problem").textContent = error.message);

function listFiles() {
  const wanted = $("filter").value.normalize().toLowerCase();
  const found = listing.files.filter((each) => `${each.name} ${each.status}`.normalize().toLowerCase().includes(wanted));
  shown = found.slice(0, MOST_ROWS);
  for (const each of shown) {
    const doubts = each.doubtful ? `${each.doubtful} unsure` : "";
    each.button ??= element(
      "button",
      { onclick: () => openFile(each) },
      element("span", { className: "name" }, each.name),
      element("span", { className: "status" }, each.status === "aligned" ? doubts : each.status),
      element("span", { className: "score" }, each.confidence?.toFixed(2) ?? ""),
    );
  }
  $("files").replaceChildren(...shown.map((each) => each.button));
  const failed = found.filter((each) => each.status === "failed").length;
  $("count").textContent = `${shown.length} of ${listing.files.length} files, those in trouble and the least confident first`;
  if (failed) $("count").append(`; ${failed} failed`);
}

async function openFile(chosen) {
  player.stop();
  file?.button?.removeAttribute("aria-current");
  [file, recording, selected, trouble] = [chosen, null, null, null];
  chosen.button.setAttribute("aria-current", "true");
  chosen.button.scrollIntoView({ block: "nearest" });
  $("title").textContent = chosen.name;
  listMessages(chosen.messages);
  $("problem").textContent = $("detail").textContent = "";
  $("viewer").hidden = true;
  const data = chosen.key && (await load(listing.folder, chosen.key).catch(report));
  if (file !== chosen || !data?.tiers) return;
  const tiers = data.tiers.map(({ name, rows }) => ({
    name,
    isWords: name.endsWith("words"),
    intervals: rows.map((row) => Object.fromEntries(data.columns.map((column, i) => [column, row[i]]))),
  }));
  const doubtful = tiers.flatMap((tier) => (tier.isWords ? tier.intervals.filter(isLow) : []));
  doubtful.sort((a, b) => a.start - b.start);
  const troubles = data.troubles ?? [];
  recording = { duration: data.duration, tiers, doubtful, troubles, sound: new Sound(listing.folder, chosen.key, data) };
  listMessages(chosen.messages.filter((message) => !data.repeated?.some((text) => message.endsWith(text))));
  listTroubles();
  $("doubtful").textContent = doubtful.length ? `Next doubtful word (${doubtful.length})` : "No doubtful words";
  $("doubtful").disabled = !doubtful.length;
  $("viewer").hidden = false;
  const firstWord = Math.min(...tiers.map((tier) => tier.intervals.find((each) => each.label)?.start ?? Infinity));
  const length = data.duration < 1.25 * FIRST_VIEW ? data.duration : FIRST_VIEW;
  centre(firstWord + 0.4 * length, length);
}

function listMessages(messages) {
  $("messages").replaceChildren(...messages.map((message) => element("li", {}, message)));
}

function listTroubles() {
  const { troubles, tiers } = recording;
  for (const each of troubles) {
    const times = each.kind === "unspoken" ? `at ${each.start.toFixed(2)}` : `${each.start.toFixed(2)} to ${each.end.toFixed(2)}`;
    const speaker = tiers.length > 2 ? ` (${each.speaker})` : "";
    const text = `${TROUBLES[each.kind].title}${speaker}${each.words.length ? ": " : ""}${each.words.join(" ")}`;
    const properties = { className: each.kind, title: text, onclick: () => showTrouble(each) };
    each.button = element("button", properties, element("b", {}, `${times} s`), " ", text);
  }
  $("troubles").replaceChildren(...troubles.map((each) => element("li", {}, each.button)));
  $("next-trouble").textContent = `Next trouble (${troubles.length})`;
  $("next-trouble").hidden = !troubles.length;
}

function showTrouble(chosen) {
  trouble = chosen;
  for (const each of recording.troubles) each.button.ariaCurrent = each === chosen;
  chosen.button.scrollIntoView({ block: "nearest" });
  const length = Math.min(Math.max(chosen.end - chosen.start + 1.5, FIRST_VIEW), LONGEST_VIEW);
  centre(Math.min((chosen.start + chosen.end) / 2, chosen.start + length / 2 - 0.75), length);
}

function nextTrouble() {
  const troubles = recording?.troubles ?? [];
  if (troubles.length) showTrouble(troubles[(troubles.indexOf(trouble) + 1) % troubles.length]);
}

// A word that was not said takes no time, so it gets a stripe that can be seen.
function shadeTroubles(context, height, x, opacity) {
  for (const { kind, start, end } of recording.troubles) {
    const width = Math.max(3, x(end) - x(start));
    context.fillStyle = `rgba(${TROUBLES[kind].colour}, ${width > 3 ? opacity : 0.9})`;
    context.fillRect((x(start) + x(end) - width) / 2, 0, width, height);
  }
}

function centre(time, length = view.length) {
  if (!recording || Number.isNaN(time)) return;
  length = Math.min(Math.max(length, SHORTEST_VIEW), LONGEST_VIEW, recording.duration);
  view = { start: Math.max(0, Math.min(time - length / 2, recording.duration - length)), length };
  const inView = recording.tiers.map((tier) => ({
    ...tier,
    intervals: tier.intervals.filter((each) => each.end > view.start && each.start < view.start + length),
  }));
  drawOverview();
  drawTiers(inView);
  drawBoundaries(inView);
  drawAxis();
  drawSound().catch(report);
}

const move = (views) => centre(view.start + (0.5 + views) * view.length);

function zoom(factor) {
  const middle = selected && (selected.start + selected.end) / 2;
  const onSelected = selected && percent(middle) >= 0 && percent(middle) <= 100;
  centre(onSelected ? middle : view.start + view.length / 2, view.length * factor);
}

// A cleared canvas on which one unit is one pixel of the page.
function pen(id) {
  const { clientWidth: width, clientHeight: height } = $(id);
  Object.assign($(id), { width: width * devicePixelRatio, height: height * devicePixelRatio });
  const context = $(id).getContext("2d");
  context.scale(devicePixelRatio, devicePixelRatio);
  return { context, width, height, x: (time) => (width * percent(time)) / 100 };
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

function drawTiers(tiers) {
  const button = (interval) => {
    const made = element("button", { title: describe(interval), onclick: () => select(interval) }, interval.label);
    const [left, right] = [Math.max(0, percent(interval.start)), Math.min(100, percent(interval.end))];
    Object.assign(made.style, { left: `${left}%`, width: `${right - left}%` });
    made.classList.toggle("low", isLow(interval));
    made.ariaLabel = interval.label || "silence";
    made.ariaPressed = interval === selected;
    return Object.assign(made, { interval });
  };
  $("tiers").replaceChildren(
    ...tiers.flatMap((tier) => [
      element("span", {}, tier.name),
      element("div", { className: "tier" }, ...tier.intervals.map(button)),
    ]),
  );
}

function drawBoundaries(tiers) {
  const { context, height, x } = pen("boundaries");
  const bandHeight = $("waveform").clientHeight; // the spectrogram stays readable
  shadeTroubles(context, height, x, 0.16);
  for (const { start, start_low, start_high } of tiers.flatMap((tier) => (tier.isWords ? [] : tier.intervals))) {
    if (!start) continue;
    context.fillStyle = BAND;
    if (start_low !== null) context.fillRect(x(start_low), 0, x(start_high) - x(start_low), bandHeight);
    context.fillStyle = BLUE;
    context.fillRect(Math.round(x(start)), 0, view.length > 10 ? 0.3 : 1, height);
  }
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

async function drawSound() {
  const [drawn, { sound }] = [view, recording];
  const { context, width, height } = pen("waveform");
  Object.assign($("spectrogram"), { width, height: BINS });
  $("picture").ariaBusy = true;
  const margin = WINDOW_SAMPLES / sound.rate;
  const samples = await sound.samples(drawn.start - margin, drawn.start + drawn.length + margin);
  if (view !== drawn || !width) return;
  $("spectrogram").getContext("2d").putImageData(spectrogram(samples, width), 0, 0);
  const inner = samples.subarray(WINDOW_SAMPLES, -WINDOW_SAMPLES);
  const scale = height / 2 / inner.reduce((peak, value) => Math.max(peak, Math.abs(value)), 0.05);
  for (let x = 0; x < width; x++) {
    const column = inner.subarray((x * inner.length) / width, ((x + 1) * inner.length) / width + 1);
    const [low, high] = [Math.min(...column), Math.max(...column)];
    context.fillRect(x, height / 2 - high * scale, 1, Math.max(1, (high - low) * scale));
  }
  $("picture").ariaBusy = false;
}

function describe({ label, start, end, confidence, start_low, start_high }) {
  const parts = [`${label || "silence"}: ${start.toFixed(3)} to ${end.toFixed(3)} s, ${Math.round(1000 * (end - start))} ms`];
  if (confidence !== null) parts.push(`confidence ${confidence.toFixed(2)}`);
  if (start_low !== null) parts.push(`start between ${start_low.toFixed(3)} and ${start_high.toFixed(3)} s`);
  return parts.join("; ");
}

function select(interval) {
  selected = interval;
  for (const button of $("tiers").querySelectorAll("button")) button.ariaPressed = button.interval === interval;
  $("detail").textContent = describe(interval);
  const start = interval.end - interval.start > LONGEST_PLAY ? Math.max(interval.start, view.start) : interval.start;
  play(start, Math.min(interval.end, start + LONGEST_PLAY)).catch(report);
}

async function play(start, end) {
  const { sound } = recording;
  const samples = await sound.samples(start, end);
  if (sound !== recording?.sound) return;
  const wasPlaying = !$("cursor").hidden;
  player.play(samples, sound.rate, start);
  if (!wasPlaying) followPlayer();
}

function followPlayer() {
  const time = player.time();
  $("cursor").hidden = time === null;
  $("play").textContent = time === null ? "Play view" : "Stop";
  if (time === null) return;
  $("cursor").style.left = `${Math.min(100, Math.max(0, percent(time)))}%`;
  requestAnimationFrame(followPlayer);
}

function playOrStop() {
  if (player.source) player.stop();
  else if (recording) play(view.start, view.start + view.length).catch(report);
}

function nextDoubtful() {
  const words = recording?.doubtful ?? [];
  const position = words.indexOf(selected);
  const word = (position >= 0 ? words[position + 1] : words.find((each) => each.end > view.start)) ?? words[0];
  if (!word) return;
  centre((word.start + word.end) / 2);
  select(word);
}

function stepFile(step) {
  const next = shown[shown.indexOf(file) + step];
  if (next) openFile(next);
}

const KEYS = {
  " ": ($("play").onclick = playOrStop),
  ArrowLeft: ($("earlier").onclick = () => move(-0.75)),
  ArrowRight: ($("later").onclick = () => move(0.75)),
  "+": ($("zoom-in").onclick = () => zoom(0.5)),
  "=": () => zoom(0.5),
  "-": ($("zoom-out").onclick = () => zoom(2)),
  n: ($("doubtful").onclick = nextDoubtful),
  t: ($("next-trouble").onclick = nextTrouble),
  ArrowUp: () => stepFile(-1),
  ArrowDown: () => stepFile(1),
};
document.onkeydown = document.onkeyup = (event) => {
  if (!KEYS[event.key] || event.target.tagName === "INPUT" || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault(); // on release too, or Space would also press the button in focus
  if (event.type === "keydown") KEYS[event.key]();
};
$("filter").oninput = listFiles;
$("go-to").onchange = (event) => centre(event.target.valueAsNumber);
$("overview").onpointerdown = $("overview").onpointermove = (event) => {
  if (event.buttons === 1) centre((event.offsetX / $("overview").clientWidth) * recording.duration);
};
$("picture").onwheel = (event) => {
  if (event.ctrlKey) return;
  event.preventDefault();
  move((event.deltaX + event.deltaY) / $("picture").clientWidth);
};
window.onresize = () => move(0);

listFiles();
if (shown.length) openFile(shown[0]);
