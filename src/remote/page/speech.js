// Reads the instruction aloud, and each warning after it.
import { part, recall, remember } from "./parts.js";

// Words are spoken once they have stood this long, so that a flurry of hits is not narrated.
const SETTLE_MS = 500;
// A warning that comes and goes is not said again this soon.
const REPEAT_MS = 20000;
const UNITS = { cm: ["centimetre", "centimetres"], in: ["inch", "inches"] };

const button = part("speak"), warnedAt = new Map();
// Phones speak only after a tap, so after a reload it is "waiting" for one.
let state = recall("speaks") ? "waiting" : "off", instruction = "", warning = "", spoken = "", timer;
// The warning that stood when it last spoke, and the one that is still being read out.
let standing = "";
let unfinished;

export const inFull = (words) =>
  words
    .replace(/([\d.]*\d) (cm|in)\b/g, (_, number, unit) => `${number} ${UNITS[unit][number === "1" ? 0 : 1]}`)
    .replace(/\bmic\b/g, "mike");

function utter(words, onend = null) {
  speechSynthesis.speak(Object.assign(new SpeechSynthesisUtterance(inFull(words)), { lang: "en", onend }));
}

function warn(words) {
  const own = { words };
  unfinished = own;
  warnedAt.set(words, performance.now());
  utter(words, () => {
    if (unfinished === own) unfinished = undefined;
  });
}

function catchUp() {
  if (state !== "on") return;
  if (instruction !== spoken) {
    speechSynthesis.cancel();
    // A warning that was cut off has not been heard.
    if (unfinished) warnedAt.delete(unfinished.words);
    unfinished = undefined;
    spoken = instruction;
    utter(instruction);
  }
  const isKnown = warning === standing ? warnedAt.has(warning) : performance.now() - warnedAt.get(warning) < REPEAT_MS;
  standing = warning;
  if (warning && !isKnown) warn(warning);
}

export function say(newInstruction, newWarning = "") {
  if (newInstruction === instruction && newWarning === warning) return;
  instruction = newInstruction;
  warning = newWarning;
  // A timer that started again at each change could be held off for ever.
  timer ??= setTimeout(() => {
    timer = undefined;
    catchUp();
  }, SETTLE_MS);
}

function become(newState) {
  state = newState;
  spoken = "";
  warnedAt.clear();
  button.textContent = { off: "○ Speak", on: "● Speak", waiting: "Tap to speak" }[state];
  button.className = state;
  button.setAttribute("aria-pressed", state === "on");
}

button.hidden = !window.speechSynthesis;
become(state);
button.onclick = () => {
  become(state === "on" ? "off" : "on");
  remember("speaks", state === "on");
  if (state === "on") catchUp();
  else speechSynthesis.cancel();
};
