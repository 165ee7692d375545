// The user's own photo, with their marks and the moves on it. It stays in this browser, and is never sent.
import { element, part, recall, remember, shape, within, write } from "./parts.js";
import { arrowsOf } from "./projection.js";

const LARGEST_FILE_MB = 60;
// Small enough for the browser's storage, and sharp on a phone.
const LONGEST_SIDE_PX = 1400;
const MARKS = 4;
// A tap this near to the last mark is the second half of a double tap.
const SAME_PLACE_PX = 6;
const WHERE_TO_STAND = "It works best taken from the side of the kit.";
const KEYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

// Its picture as a data link, its width over its height, and the marks so far as shares of each.
let photo = recall("photo");
// The mark that is being dragged, and the marks as they were before each change.
let dragged = null;
let history = [];
let trouble = "";
let drawing;
let redraw;
if (!photo?.picture?.startsWith?.("data:image/") || !Array.isArray(photo.marks)) photo = null;

function change(newPhoto) {
  photo = newPhoto;
  trouble = remember("photo", photo) || !photo ? "" : "This browser will not store the photo, so a reload loses it.";
  redraw();
}

function mark(marks) {
  history.push(photo.marks);
  change({ ...photo, marks });
}

async function open(file) {
  try {
    if (file.size > LARGEST_FILE_MB * 1e6) return `That file is over ${LARGEST_FILE_MB} MB. Take a photo with the camera instead.`;
    const whole = await createImageBitmap(file);
    const scale = Math.min(1, LONGEST_SIDE_PX / Math.max(whole.width, whole.height)), aspect = whole.width / whole.height;
    if (aspect > 4 || aspect < 1 / 4) return "That picture is too narrow to show a kit. Take an ordinary photo.";
    const canvas = Object.assign(document.createElement("canvas"), { width: scale * whole.width, height: scale * whole.height });
    Object.assign(canvas.getContext("2d"), { imageSmoothingQuality: "high" }).drawImage(whole, 0, 0, canvas.width, canvas.height);
    whole.close();
    history = [];
    change({ picture: canvas.toDataURL("image/jpeg", 0.8), aspect, marks: [] });
  } catch {
    return "That picture cannot be read. Take it again, as a JPEG or a PNG.";
  }
}

function placeOf({ clientX, clientY }) {
  const { left, top, width, height } = part("frame").getBoundingClientRect();
  return [(clientX - left) / width, (clientY - top) / height].map((share) => within(share, 0, 1));
}

function pixelsBetween(first, second) {
  const { width, height } = part("frame").getBoundingClientRect();
  return Math.hypot((first[0] - second[0]) * width, (first[1] - second[1]) * height);
}

function tap(event) {
  const place = placeOf(event);
  const isRepeated = photo.marks.length > 0 && pixelsBetween(place, photo.marks.at(-1)) < SAME_PLACE_PX;
  // The second microphone of an XY pair does lie on the first.
  const mayCoincide = drawing.has_bar && photo.marks.length === MARKS - 1;
  if (photo.marks.length < MARKS && (mayCoincide || !isRepeated)) mark([...photo.marks, place]);
}

function pin(index) {
  const made = element("button", "pin");
  // Two pins may overlap, so the one that is touched need not be the one that is meant.
  made.onpointerdown = (event) => {
    const distances = photo.marks.map((place) => pixelsBetween(place, placeOf(event)));
    dragged = distances.indexOf(Math.min(...distances));
    history.push(photo.marks);
    made.setPointerCapture(event.pointerId);
  };
  made.onpointermove = (event) => {
    if (!made.hasPointerCapture(event.pointerId)) return;
    photo.marks = photo.marks.map((place, own) => (own === dragged ? placeOf(event) : place));
    drawPhoto(drawing);
  };
  made.onlostpointercapture = () => {
    dragged = null;
    if (history.at(-1) === photo.marks) history.pop();
    change(photo);
  };
  made.onkeydown = (event) => {
    if (!KEYS[event.key]) return;
    event.preventDefault();
    const nudged = photo.marks[index].map((share, axis) => within(share + 0.01 * KEYS[event.key][axis], 0, 1));
    mark(photo.marks.map((place, own) => (own === index ? nudged : place)));
  };
  return made;
}

// Puts a tag beside its place, where it covers least of what is `taken`, and joins the two with a line.
function tag(words, className, [x, y], taken) {
  const made = part("tags").appendChild(element("span", `tag ${className}`, words));
  const [width, height, frame] = [made.offsetWidth, made.offsetHeight, part("frame")];
  // It may stand beside a narrow photo.
  const margin = (part("stage").clientWidth - frame.clientWidth) / 2;
  const boxes = [14, 30, 50].flatMap((gap) =>
    [[-1, 0], [1, 0], [0, -1], [0, 1], [1, 1], [-1, 1], [1, -1], [-1, -1]].map(([across, down]) => [
      within(x + across * (gap + width / 2) - width / 2, -margin, frame.clientWidth + margin - width),
      within(y + down * (gap + height / 2) - height / 2, 0, frame.clientHeight - height),
      width,
      height,
    ]),
  );
  const shared = (a, b, axis) => Math.max(0, Math.min(a[axis] + a[axis + 2], b[axis] + b[axis + 2]) - Math.max(a[axis], b[axis]));
  const covered = (box) => taken.reduce((sum, other) => sum + shared(box, other, 0) * shared(box, other, 1), 0);
  const best = boxes.reduce((best, box) => (covered(box) < covered(best) ? box : best));
  Object.assign(made.style, { left: `${best[0]}px`, top: `${best[1]}px` });
  taken.push(best);
  const end = { x2: within(x, best[0], best[0] + width), y2: within(y, best[1], best[1] + height) };
  part("overlay").append(shape("line", { class: "leader", x1: x, y1: y, ...end }));
}

function arrow(points) {
  const [[x0, y0], [x, y]] = points.slice(-2), angle = Math.atan2(y - y0, x - x0);
  const wing = (turn) => [x - 14 * Math.cos(angle + turn), y - 14 * Math.sin(angle + turn)];
  const d = `M${points.join("L")}M${wing(0.55)}L${x},${y}L${wing(-0.55)}`;
  return [shape("path", { d, stroke: "var(--background)", "stroke-width": 9 }), shape("path", { d, class: "arrow", stroke: "var(--amber)", "stroke-width": 5 })];
}

// Gives what there is to say about the moves.
function drawMoves(marks, names, colours) {
  const steps = marks.length === MARKS ? drawing.steps : [], arrows = steps.map((step) => arrowsOf(step, marks));
  const strings = steps.filter((_, index) => arrows[index].length && !drawing.has_bar).map(({ mic }) => [marks[0], marks[2 + mic]]);
  const string = (ends) => shape("polyline", { points: ends.join(" "), stroke: "var(--amber)", "stroke-width": 1.5, "stroke-dasharray": "4 5" });
  part("overlay").replaceChildren(...strings.map(string), ...arrows.flat().flatMap(arrow));
  part("tags").replaceChildren();
  const middles = arrows.flat().map((points) => [0, 1].map((axis) => (points[0][axis] + points.at(-1)[axis]) / 2));
  const taken = [...marks, ...arrows.flat(2), ...middles].map(([x, y]) => [x - 10, y - 10, 20, 20]);
  // Each move is written under its microphone's name, since two arrows may end side by side.
  const numberOf = (step) => (steps.length > 1 ? `${steps.indexOf(step) + 1}. ` : "");
  const told = (step) => `\n${numberOf(step)}${step.kind === "approach" ? "move" : step.kind} ${step.length}`;
  for (const index of [2, 3, 0, 1].filter((index) => marks[index])) {
    const own = steps.filter(({ mic }) => 2 + mic === index);
    tag(names[index] + own.map(told).join(""), own.length ? "length" : colours[index], marks[index], taken);
  }
  const hidden = steps.flatMap((_, index) => (arrows[index].length ? [] : [index + 1]));
  const what = steps.length === 1 ? "this move" : hidden.length > 1 ? "either step" : `step ${hidden[0]}`;
  return hidden.length ? `This view is too end-on to show ${what}. Follow the words, or retake the photo from the side of the kit, or a step round from where you stood.` : "";
}

// Says whether there is a photo to show.
export function drawPhoto(newDrawing) {
  drawing = newDrawing;
  const isShown = Boolean(photo && drawing);
  document.body.classList.toggle("has-photo", isShown);
  [part("photo").hidden, part("sheets").hidden] = [!isShown, isShown];
  write("take", photo ? "Retake" : "Photo");
  part("dismiss").hidden = !trouble;
  if (!isShown) {
    write("ask", trouble);
    return false;
  }
  const names = [...drawing.pieces.slice(0, 2), ...drawing.mics].map(({ label }) => label), isMarked = photo.marks.length === MARKS;
  const colours = ["drum-0", "drum-1", ...[0, 1].map((side) => (side === drawing.tapped ? "act" : "plain"))];
  if (part("picture").src !== photo.picture) part("picture").src = photo.picture;
  part("frame").className = isMarked ? "" : "marking";
  part("swap").hidden = !isMarked;
  part("undo").disabled = history.length === 0;
  // What is said changes the room that is left, and not the other way round.
  const next = `${photo.marks.length + 1} of ${MARKS}: tap “${names[photo.marks.length]}” in the photo.` + (photo.marks.length ? "" : ` ${WHERE_TO_STAND}`);
  const tapped = drawing.tapped !== null && `That was “${names[2 + drawing.tapped]}”. If the wrong mark is lit, press Swap mics.`;
  const fit = () => {
    const width = Math.min(part("stage").clientWidth, part("stage").clientHeight * photo.aspect), height = width / photo.aspect;
    Object.assign(part("frame").style, { width: `${width}px`, height: `${height}px` });
    return drawMoves(photo.marks.map(([x, y]) => [x * width, y * height]), names, colours);
  };
  // So it must wait during a drag, or the photo would move under the finger.
  if (dragged === null) write("ask", [trouble, isMarked ? tapped || fit() : next].filter(Boolean).join(" "));
  fit();
  [...part("pins").children].forEach((made, index) => {
    const [x, y] = photo.marks[index] ?? [0, 0];
    Object.assign(made, { hidden: index >= photo.marks.length, className: `pin ${colours[index]}`, title: `${names[index]}: drag to move its mark` });
    Object.assign(made.style, { left: `${100 * x}%`, top: `${100 * y}%` });
  });
  return true;
}

export function startPhoto(onChange) {
  redraw = onChange;
  part("pins").append(...Array.from({ length: MARKS }, (_, index) => pin(index)));
  part("take").onclick = () => part("file").click();
  part("file").onchange = async ({ target }) => {
    trouble = (target.files[0] && (await open(target.files[0]))) ?? trouble;
    target.value = "";
    redraw();
  };
  part("dismiss").onclick = () => {
    trouble = "";
    redraw();
  };
  part("frame").onclick = tap;
  part("swap").onclick = () => mark([0, 1, 3, 2].map((index) => photo.marks[index]));
  part("again").onclick = () => mark([]);
  part("undo").onclick = () => change({ ...photo, marks: history.pop() });
  part("drop").onclick = () => confirm("Delete the photo and its marks from this phone?") && change(null);
}
