// Draws what the plugin sends. Every string goes in as text, never as markup.
"use strict";

// The plugin sends something twice a second, so this much silence means that the link is down.
const LOST_AFTER_MS = 1600;
const RETRY_MS = 300;
// An instruction is spoken once it has stood this long, so that a flurry of hits is not narrated.
const SPEAK_AFTER_MS = 500;

const part = (id) => document.getElementById(id);
let stream, heardAt = performance.now(), triedAt = 0, shown = "", speech = "", speakTimer;

function write(id, words, className) {
  if (part(id).textContent !== words) part(id).textContent = words;
  if (className !== undefined) part(id).className = className;
}

function shape(name, attributes, words = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.textContent = words;
  return element;
}

const within = (value, reach) => Math.max(-reach, Math.min(reach, value));
const halfWidth = (words) => Math.min(100, 2.5 * words.length);

function drawScale({ marks, zone, drawing: { mics } }) {
  const shapes = [
    shape("line", { class: "plain stroke", x1: -100, x2: 100 }),
    shape("rect", { class: "zone", x: -100 * zone, y: -5, width: 200 * zone, height: 10, rx: 2 }),
  ];
  mics.forEach(({ label }, side) => {
    shapes.push(shape("text", { class: `old side-${side}`, x: side ? 100 : -100, y: 11 }, `${label} farther`));
  });
  marks.forEach(({ place, drum, label, is_old }, index) => {
    const x = 100 * place;
    shapes.push(shape("path", { class: `drum-${drum} ${is_old ? "outline" : "solid"}`, d: `M${x} 1l-4.5 -9h9z` }));
    if (index < 2) {
      shapes.push(shape("text", { class: `drum-${drum} label`, x: within(x, 110 - halfWidth(label)), y: -13 - 9 * index }, label));
    }
  });
  part("scale").replaceChildren(...shapes);
}

function drawKit({ pieces, drummer, mics, has_bar, arrows }) {
  const shapes = [], labels = [];
  const place = ([x, y]) => [100 * x, 100 * y];
  for (const { at, radius, label, drum } of pieces) {
    const [x, y] = place(at), colour = drum === null ? "plain" : `drum-${drum}`;
    shapes.push(shape("circle", { class: `${colour} outline`, cx: x, cy: y, r: 100 * radius }));
    labels.push(shape("text", { class: colour, x, y }, label));
  }
  shapes.push(...labels);
  if (has_bar) {
    const [[x1, y1], [x2, y2]] = mics.map(({ at }) => place(at));
    shapes.push(shape("line", { class: "old arrow", x1, y1, x2, y2 }));
  }
  const [seatX, seatY] = place(drummer);
  shapes.push(shape("circle", { class: "plain solid", cx: seatX, cy: seatY, r: 7.5 }));
  shapes.push(shape("text", { class: "old", x: seatX, y: seatY + 14 * Math.sign(seatY) }, "Drummer"));
  for (const arrow of arrows) {
    const [[x, y], [toX, toY]] = arrow.map(place), length = Math.hypot(toX - x, toY - y);
    const transform = `translate(${x} ${y}) rotate(${(Math.atan2(toY - y, toX - x) * 180) / Math.PI})`;
    shapes.push(shape("line", { class: "act arrow", x2: length - 10, transform }));
    shapes.push(shape("path", { class: "act solid", d: `M${length} 0l-13 -7v14z`, transform }));
  }
  mics.forEach(({ at, label, is_lit }, index) => {
    const [x, y] = place(at), apart = x - 100 * mics[1 - index].at[0], colour = is_lit ? "act" : "";
    const aside = Math.sign(apart) * Math.max(0, halfWidth(label) + 2 - Math.abs(apart) / 2);
    const isBelow = arrows.some(([from, to]) => from[0] === at[0] && to[1] < from[1]);
    shapes.push(shape("circle", { class: `${colour} solid`, cx: x, cy: y, r: is_lit ? 7 : 5 }));
    shapes.push(shape("text", { class: `${colour} label`, x: within(x + aside, 105 - halfWidth(label)), y: y + (isBelow ? 14 : -14) }, label));
  });
  part("drawing").replaceChildren(...shapes);
}

function show(display) {
  const { headline, instruction } = display;
  const look = !headline || headline.is_old ? "old" : headline.is_centred ? "done" : "";
  document.body.className = "";
  write("status", display.is_running ? "● Live" : "○ No audio from the host", display.is_running ? "" : "act");
  write("title", (instruction.tone === "done" ? "✓ " : "") + instruction.title);
  write("second", instruction.second_title ?? "");
  write("detail", instruction.detail);
  Object.assign(part("sureness"), { hidden: display.sureness === null, value: display.sureness ?? 0 });
  write("notice", display.notice ? `⚠ ${display.notice}` : "");
  write("source", headline ? headline.source + (headline.is_old ? " · old reading" : "") : "", `drum-${headline?.drum}`);
  write("number", headline?.number ?? "– –", look);
  write("unit", headline ? display.unit : "");
  write("words", headline?.words ?? "No reading yet", look);
  part("guide").className = instruction.tone;
  drawScale(display);
  drawKit(display.drawing);
  // How to move, and why a hit was not read, matter to someone who cannot look.
  say([instruction.title, instruction.second_title, instruction.tone === "act" && instruction.detail, display.notice].filter(Boolean).join(". "));
}

function showLost() {
  shown = "";
  document.body.className = "lost";
  write("status", "Not live", "");
  write("title", "Connection lost");
  write("detail", "Nothing below is live. Trying again. If it was switched off in the plugin, scan its new code. Only 8 can watch at once.");
  write("second", "");
  write("notice", "");
  say("Connection lost");
}

function say(words) {
  if (words === speech) return;
  speech = words;
  if (part("speak").ariaPressed !== "true") return;
  clearTimeout(speakTimer);
  speakTimer = setTimeout(() => utter(words), SPEAK_AFTER_MS);
}

function utter(words) {
  const inFull = words.replace(/(\d) cm\b/g, "$1 centimetres").replace(/(\d) in\b/g, "$1 inches").replace(/\bmic\b/g, "mike");
  speechSynthesis.cancel();
  speechSynthesis.speak(Object.assign(new SpeechSynthesisUtterance(inFull), { lang: "en" }));
}

function connect() {
  stream?.close();
  triedAt = performance.now();
  stream = new EventSource("events");
  stream.onerror = (event) => event.target.close();
  stream.onmessage = ({ data }) => {
    heardAt = performance.now();
    if (data !== shown) show(JSON.parse((shown = data)));
  };
}

function watch() {
  const now = performance.now(), isSilent = now - heardAt > LOST_AFTER_MS;
  if (isSilent) showLost();
  // A link that has gone silently never reports an error, so it is replaced too.
  const patience = stream.readyState === EventSource.CLOSED ? RETRY_MS : isSilent ? 2 * LOST_AFTER_MS : Infinity;
  if (now - triedAt > patience) connect();
}

part("speak").hidden = !window.speechSynthesis;
part("speak").onclick = ({ target }) => {
  const isOn = target.ariaPressed !== "true";
  target.ariaPressed = String(isOn);
  target.textContent = isOn ? "● Speak" : "○ Speak";
  clearTimeout(speakTimer);
  // Phones allow speech only if it starts within a tap.
  if (isOn) utter(speech);
  else speechSynthesis.cancel();
};
// A sleeping phone's clock may stand still, so what it shows on waking is old until proved live.
document.onvisibilitychange = () => {
  heardAt = -Infinity;
  showLost();
};
connect();
setInterval(watch, 100);
