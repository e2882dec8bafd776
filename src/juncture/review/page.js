// What the page does: opening a recording, moving through it, playing it, and the keys.

const [SHORTEST_VIEW, FIRST_VIEW, LONGEST_VIEW] = [0.1, 3, 30];
const FIRST_PIXELS_A_SECOND = 300; // at which a phone of 30 ms has room for its label
const LONGEST_PLAY = 60;
const SLIVER = 0.001001; // seconds: all that a word gets which was not said
const PLACE = `juncture review ${location.pathname}`;

let trouble = null;
let playRequest = null; // the sound that is being loaded or played

const middleOf = ({ start, end }) => (start + end) / 2;
const firstLength = () => Math.min(FIRST_VIEW, $("picture").clientWidth / FIRST_PIXELS_A_SECOND);

function report(error) {
  $("problem").textContent = error?.message ?? "";
  if ($("failure").hidden === !error) return;
  if ($("failure").contains(document.activeElement)) $("picture").focus();
  $("failure").hidden = !error;
}

// `place` is where the page was before a reload.
async function openFile(chosen, place = null) {
  stop();
  [recording, speaker, selected, trouble, marked, view] = [null, null, null, null, null, { ...view }];
  fileList.mark(chosen);
  $("title").textContent = chosen.name;
  listMessages(chosen.messages);
  report(null);
  $("detail").textContent = "";
  const hadFocus = $("viewer").contains(document.activeElement);
  $("viewer").hidden = true;
  if (!place) keepPlace();
  const data = chosen.key && (await load(listing.folder, chosen.key).catch((error) => fileList.current === chosen && report(error)));
  if (fileList.current !== chosen || !data?.tiers) return;
  recording = readRecording(data, chosen.key);
  // The list of troubles says those better.
  listMessages(chosen.messages.filter((_, place) => !chosen.aboutTroubles.includes(place)));
  listTroubles();
  const margin = ({ name, who, isWords }) => element("span", { title: name }, who, isWords ? "words" : "phones");
  $("tiers").replaceChildren(...recording.tiers.map((tier) => element("div", { className: "row" }, margin(tier), tier.lane)));
  $("viewer").hidden = false;
  if (hadFocus) $("picture").focus({ preventScroll: true });
  if (place?.view) {
    selected = recording.tiers[place.tier]?.intervals[place.interval] ?? null;
    speaker = selected?.tier.speaker ?? null;
    if (selected) showDetail(selected);
    return centre(place.view.start + place.view.length / 2, place.view.length);
  }
  const length = data.duration < 1.25 * firstLength() ? data.duration : firstLength();
  centre((recording.words[0]?.start ?? recording.phones[0]?.start ?? 0) + 0.4 * length, length);
  recording.firstView = view;
}

function readRecording(data, key) {
  const troubles = data.troubles ?? [];
  const sounds = data.channels.map((_, place) => new Sound(listing.folder, key, data, place));
  const speakers = [];
  const tiers = data.tiers.map(({ name, rows, ...whose }, place) => {
    const isWords = place % 2 === 0;
    const channel = whose.sound ? `, on channel ${data.channels[whose.sound]}` : "";
    if (isWords) speakers.push({ name: whose.speaker, sound: sounds[whose.sound], channel });
    const lane = element("div", { className: "tier", role: "group", ariaLabel: name });
    const tier = { name, isWords, speaker: speakers.at(-1), who: element("bdi", {}), lane };
    tier.intervals = rows.map((row) => ({ tier, ...Object.fromEntries(data.columns.map((column, i) => [column, row[i]])) }));
    return tier;
  });
  // As the summary tells them: an unspoken word is a trouble, and not also a doubtful word.
  const isUnspoken = (word) =>
    !word.confidence &&
    word.end - word.start <= SLIVER &&
    troubles.some(({ kind, start, end }) => kind === "unspoken" && Math.max(start - middleOf(word), middleOf(word) - end) <= 5 * SLIVER);
  const said = (isWords) =>
    tiers
      .flatMap((tier) => (tier.isWords === isWords ? tier.intervals : []))
      .filter((each) => each.label && !isUnspoken(each))
      .sort((a, b) => a.start - b.start);
  const [words, phones] = [said(true), said(false)];
  return { duration: data.duration, tiers, words, phones, doubtful: words.filter(isLow), troubles, speakers, sounds };
}

function listMessages(messages) {
  $("messages").replaceChildren(...messages.map((message) => element("li", {}, message)));
}

// Its times, what it is, and its words. Those have their own direction, so that a row that is cut keeps their beginning.
function describeTrouble({ kind, start, end, words, speaker: name }) {
  const times = kind === "unspoken" ? `at ${start.toFixed(2)}` : `${start.toFixed(2)} to ${end.toFixed(2)}`;
  const whose = recording.speakers.length > 1 ? ` (\u2068${name}\u2069)` : "";
  const title = `${TROUBLES[kind].title}${whose}${words.length ? ": " : ""}`;
  return [element("b", {}, `${times} s`), " ", element("span", {}, title), element("bdi", {}, words.join(" "))];
}

function listTroubles() {
  const { troubles } = recording;
  for (const each of troubles) {
    const properties = { className: each.kind, title: each.words.join(" "), onclick: () => showTrouble(each) };
    each.button = element("button", properties, ...describeTrouble(each));
  }
  $("troubles").replaceChildren(...troubles.map((each) => element("li", {}, each.button)));
  $("trouble-buttons").hidden = !troubles.length;
}

// The buttons for doubtful words and troubles say which of them is in view.
function countSteps() {
  const { doubtful, troubles } = recording;
  const which = (all, one) => (all.includes(one) && isInView(one) ? `${all.indexOf(one) + 1} of ${all.length}` : all.length);
  $("doubtful").textContent = doubtful.length ? `Next doubtful word (${which(doubtful, selected)})` : "No doubtful words";
  $("doubtful").disabled = $("previous-doubtful").disabled = !doubtful.length;
  $("next-trouble").textContent = `Next trouble (${which(troubles, trouble)})`;
}

// Moving

function centre(time, length = view.length) {
  if (!recording || !Number.isFinite(time + length)) return;
  length = Math.min(Math.max(length, SHORTEST_VIEW), LONGEST_VIEW, recording.duration);
  view = { start: Math.max(0, Math.min(time - length / 2, recording.duration - length)), length };
  if (playRequest) playRequest.followed = false;
  report(null);
  countSteps();
  fitToWindow();
  drawOverview();
  drawTiers(select);
  drawBoundaries();
  drawAxis();
  drawSound().catch(report);
  keepPlace();
}

const move = (views) => centre(view.start + (0.5 + views) * view.length);

function zoom(factor) {
  const anchor = [document.activeElement.interval, selected].find((each) => each && isInView(each));
  const shown = anchor && { start: Math.max(anchor.start, view.start), end: Math.min(anchor.end, view.start + view.length) };
  centre(shown ? middleOf(shown) : view.start + view.length / 2, view.length * factor);
}

// Seconds from "170.5", "170,5 s", "2:50" or "1:02:50.5"; NaN from anything else.
function parseTime(text) {
  const match = /^(?:(\d+):(?=\d\d?:))?(?:(\d+):)?(\d+[.,]?\d*|[.,]\d+)\s*s?$/.exec(text.normalize("NFKC").trim());
  if (!match) return NaN;
  const [hours, minutes, seconds] = match.slice(1).map((part) => Number(part?.replace(",", ".") ?? 0));
  return (match[2] && seconds >= 60) || (match[1] && minutes >= 60) ? NaN : 3600 * hours + 60 * minutes + seconds;
}

function goTo(text) {
  const time = parseTime(text);
  $("go-to").ariaInvalid = !(time <= recording.duration);
  if (Number.isNaN(time)) $("detail").textContent = "Write a time in seconds, as 170.5, or with minutes, as 2:50.";
  else if (time > recording.duration) $("detail").textContent = `The recording ends at ${recording.duration.toFixed(2)} s.`;
  else {
    [marked, selected, speaker] = [time, null, null];
    $("detail").textContent = `${time.toFixed(3)} s`;
    $("picture").focus({ preventScroll: true });
    centre(time);
  }
}

// Of `all`, which are in order of time: the neighbour of `last` if that is in view, or else the first in or past the view.
function stepAmong(all, last, step) {
  if (!last || !isInView(last)) {
    return step > 0 ? all.find((each) => each.end > view.start) : all.findLast((each) => each.start < view.start + view.length);
  }
  if (all.includes(last)) return all[all.indexOf(last) + step];
  return step > 0 ? all.find((each) => each.start >= last.start) : all.findLast((each) => each.start < last.start);
}

const stepAround = (all, last, step) => stepAmong(all, last, step) ?? all.at(step > 0 ? 0 : -1);

function stepTo(interval, isCentred) {
  if (!interval) return;
  if (isCentred || interval.start < view.start || interval.end > view.start + view.length) centre(middleOf(interval));
  select(interval);
  // A button that was pressed keeps the focus, so that it can be pressed again.
  if (!$("controls").contains(document.activeElement)) focusOn(interval);
}

const stepWord = (step) => stepTo(stepAmong(recording.words, selected, step));
const stepDoubtful = (step) => stepTo(stepAround(recording.doubtful, selected, step), true);

function stepPhone(step) {
  const isTheirs = (phone) => !selected || !isInView(selected) || phone.tier.speaker === speaker;
  stepTo(stepAmong(recording.phones.filter(isTheirs), selected, step));
}

// A recording opens at its first word, and a trouble may lie before that.
function stepTrouble(step) {
  const isFirstStep = step > 0 && !trouble && Math.abs(view.start - recording.firstView?.start) < 1e-6;
  showTrouble(isFirstStep ? recording.troubles[0] : stepAround(recording.troubles, trouble, step));
}

function showTrouble(chosen) {
  if (!chosen) return;
  [trouble, selected] = [chosen, null];
  speaker = recording.speakers.find((each) => each.name === chosen.speaker) ?? null;
  $("detail").replaceChildren(...describeTrouble(chosen));
  for (const each of recording.troubles) each.button.ariaCurrent = each === chosen;
  scrollWithin($("troubles"), chosen.button);
  const length = Math.min(Math.max(chosen.end - chosen.start + 1.5, firstLength()), LONGEST_VIEW);
  centre(Math.min(middleOf(chosen), chosen.start + length / 2 - 0.75), length);
}

function stepFile(step) {
  const next = fileList.neighbour(step);
  if (next) openFile(next);
}

// Playing

function select(interval) {
  const before = heardSound();
  [selected, speaker] = [interval, interval.tier.speaker];
  if (heardSound() !== before) move(0);
  for (const button of $("tiers").querySelectorAll("button")) button.ariaPressed = button.interval === interval;
  showDetail(interval);
  scrollWithin(document.querySelector("main"), interval.tier.lane, $("detail").offsetHeight);
  countSteps();
  keepPlace();
  const start = interval.end - interval.start > LONGEST_PLAY ? Math.max(interval.start, view.start) : interval.start;
  play(start, Math.min(interval.end, start + LONGEST_PLAY));
}

async function play(start, end) {
  stop();
  // A word that only overhangs the edge is no reason to turn the page.
  const request = (playRequest = { followed: end > view.start + 1.25 * view.length });
  const sound = heardSound();
  try {
    const samples = await sound.samples(start, end);
    if (request !== playRequest) return;
    if (!$("failure").hidden) move(0);
    player.play(samples, sound.rate, start);
    followPlayer(request);
  } catch (error) {
    if (request !== playRequest) return;
    stop();
    report(error);
  }
}

function stop() {
  player.stop();
  playRequest = null;
  $("cursor").hidden = true;
  $("play").textContent = "Play view";
}

// Back to all the channels, after one speaker's.
function stopAndMix() {
  stop();
  if (heardSound() === recording.sounds[0]) return;
  [selected, speaker] = [null, null];
  $("detail").textContent = "";
  move(0);
}

// The view follows a sound that runs past its edge, until the user moves it. The line shows only where it is true.
function followPlayer(request) {
  if (request !== playRequest) return;
  const time = player.time();
  if (time === null) return stop();
  if (request.followed && percent(time) > 100 && view.start + view.length < recording.duration) {
    centre(time + view.length / 2);
    request.followed = true;
  }
  $("play").textContent = "Stop";
  $("cursor").hidden = percent(time) < 0 || percent(time) > 100;
  $("cursor").style.left = `${percent(time)}%`;
  requestAnimationFrame(() => followPlayer(request));
}

function playOrStop() {
  if (playRequest) stop();
  else play(view.start, view.start + view.length);
}

// The place is kept for a reload. A browser may refuse storage to a page from disk, which then starts afresh.

function keepPlace() {
  const tier = recording?.tiers.findIndex((each) => each.intervals.includes(selected));
  const interval = recording?.tiers[tier]?.intervals.indexOf(selected);
  const place = { filter: $("filter").value, name: fileList.current?.name, view: recording && view, tier, interval };
  try {
    sessionStorage.setItem(PLACE, JSON.stringify(place));
  } catch {}
}

function keptPlace() {
  try {
    return JSON.parse(sessionStorage.getItem(PLACE));
  } catch {
    return null;
  }
}

// Keys and buttons. Each action takes 1, or -1 with Shift.

const LIST_KEYS = { arrowup: () => stepFile(-1), arrowdown: () => stepFile(1) };
const VIEWER_KEYS = {
  " ": ($("play").onclick = playOrStop),
  escape: stopAndMix,
  arrowleft: ($("earlier").onclick = () => move(-0.75)),
  arrowright: ($("later").onclick = () => move(0.75)),
  "+": ($("zoom-in").onclick = () => zoom(0.5)),
  "=": () => zoom(0.5),
  "-": ($("zoom-out").onclick = () => zoom(2)),
  g: () => $("go-to").select(),
  w: stepWord,
  p: stepPhone,
  n: stepDoubtful,
  t: stepTrouble,
};
$("next-word").onclick = () => stepWord(1);
$("previous-word").onclick = () => stepWord(-1);
$("next-phone").onclick = () => stepPhone(1);
$("previous-phone").onclick = () => stepPhone(-1);
$("doubtful").onclick = () => stepDoubtful(1);
$("previous-doubtful").onclick = () => stepDoubtful(-1);
$("next-trouble").onclick = () => stepTrouble(1);
$("previous-trouble").onclick = () => stepTrouble(-1);
$("retry").onclick = () => (recording ? move(0) : openFile(fileList.current));

// Space presses the button that has the focus, as anywhere. On the open recording's row, and on a label while
// something plays, that would do nothing new, so there it plays or stops.
function pressesButton({ key, target }) {
  const isIdle = (recording && target === fileList.current.button) || (target.interval && playRequest);
  return key === " " && target.tagName === "BUTTON" && !isIdle;
}

// On a keyboard for another script, a letter key counts by its place.
function keyOf(event) {
  const key = event.key.toLowerCase();
  const isKnown = /^[a-z]$/.test(key) || Object.hasOwn(VIEWER_KEYS, key);
  return !isKnown && /^Key[A-Z]$/.test(event.code) ? event.code.at(-1).toLowerCase() : key;
}

let spaceWasTaken = false;
document.onkeydown = (event) => {
  spaceWasTaken = false;
  if (event.target.tagName === "INPUT" || event.ctrlKey || event.metaKey || event.altKey || pressesButton(event)) return;
  const key = keyOf(event);
  const action = LIST_KEYS[key] ?? (recording && VIEWER_KEYS[key]);
  if (!action) return;
  event.preventDefault();
  spaceWasTaken = key === " ";
  action(event.shiftKey ? -1 : 1);
};
document.onkeyup = (event) => {
  if (event.key === " " && spaceWasTaken) event.preventDefault(); // or Firefox would also press the button
};
// Someone who clicks a button with the mouse expects Space to play, and not to press that button again.
document.onclick = (event) => {
  if (event.detail && event.target.closest("#controls button, #troubles button, .tier button")) $("picture").focus({ preventScroll: true });
};

fileList.onChoice = (file) => (file === fileList.current && recording) || openFile(file);
$("filter").oninput = () => {
  fileList.filter();
  keepPlace();
};
$("filter").onkeydown = (event) => {
  const [first] = fileList.found;
  if (!first || event.isComposing || !["Enter", "ArrowDown"].includes(event.key)) return;
  event.preventDefault();
  event.stopPropagation();
  first.button.focus();
  fileList.onChoice(first);
};
$("go-to").onkeydown = (event) => {
  if (event.key === "Enter") goTo(event.target.value);
  if (event.key === "Escape") $("picture").focus();
};
$("overview").onpointerdown = $("overview").onpointermove = (event) => {
  if (event.buttons === 1) centre((event.offsetX / $("overview").clientWidth) * recording.duration);
};
$("picture").onwheel = (event) => {
  if (event.ctrlKey) return;
  event.preventDefault();
  move((event.deltaX + event.deltaY) / $("picture").clientWidth);
};
window.onresize = () => move(0);

const place = keptPlace();
const keptFile = listing.files.find((file) => file.name === place?.name);
$("filter").value = keptFile ? place.filter : "";
fileList.filter();
if (keptFile) openFile(keptFile, place);
else if (listing.files.length) openFile(listing.files[0]);
