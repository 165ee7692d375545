// Shows what the plugin sends.
import { drawKit, drawScale } from "./drawing.js";
import { follow } from "./link.js";
import { part, write } from "./parts.js";
import { drawPhoto, startPhoto } from "./photo.js";
import { say } from "./speech.js";

const FAILURES = {
  lost: ["Connection lost", "Nothing here is live. Trying again. If it was switched off in the plugin, scan its new code."],
  full: ["Too many are watching", "Eight can watch at once. Close the page on another phone, and this one takes its place."],
  outdated: ["This link is out of date", "Press Phone in Equidist, and scan the new code."],
};

let latest, failure;

function draw() {
  if (!drawPhoto(latest?.drawing) && latest) {
    drawScale(latest);
    drawKit(latest.drawing);
  }
}

function mood(name) {
  for (const each of ["lost", "silent", "waking"]) document.body.classList.toggle(each, each === name);
}

function show(display) {
  const { headline, instruction, notice, is_running } = display;
  const look = !headline || headline.is_old ? "old" : headline.is_centred ? "done" : "";
  latest = display;
  failure = undefined;
  mood(is_running ? "live" : headline && "silent");
  write("status", is_running ? "● Live" : "○ No audio from the host", is_running ? "" : "act");
  write("title", (instruction.tone === "done" ? "✓ " : "") + instruction.title);
  write("second", instruction.second_title ?? "");
  write("detail", instruction.detail);
  Object.assign(part("sureness"), { hidden: display.sureness === null, value: display.sureness ?? 0 });
  write("distances", display.distances ?? "");
  write("notice", notice ? `⚠ ${notice}` : "");
  write("source", headline ? headline.source + (headline.is_old ? " · old reading" : "") : "", `drum-${headline?.drum}`);
  write("number", headline?.number ?? "– –", headline ? look : "none");
  write("unit", headline ? display.unit : "");
  write("words", headline?.words ?? "No reading yet", look);
  part("guide").className = instruction.tone;
  draw();
  // How to make a move, and how to cure a fault, matter to someone who cannot look.
  const how = ["act", "fault"].includes(instruction.tone) && instruction.detail;
  say([instruction.title, instruction.second_title, how].filter(Boolean).join(". "), notice ?? "");
}

function fail(why) {
  if (why === failure) return;
  const [title, detail] = FAILURES[(failure = why)];
  mood("lost");
  write("status", "Not live", "");
  write("title", title);
  write("detail", detail);
  write("second", "");
  write("distances", "");
  write("notice", "");
  part("sureness").hidden = true;
  draw();
  say(title);
}

function wake() {
  if (failure) return;
  mood("waking");
  write("status", "Connecting", "");
}

startPhoto(draw);
addEventListener("resize", draw);
document.fonts.addEventListener("loadingdone", draw);
follow(show, fail, wake);
