// Gives what is wrong with the page's layout, as a list of sentences.
(() => {
  const faults = [], texts = [], walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  const meets = (a, b, by) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > by;
  while (walker.nextNode()) {
    const { data, parentElement: parent } = walker.currentNode, range = document.createRange();
    if (!data.trim()) continue;
    if (!parent.checkVisibility()) {
      if (parent.closest("#guide")) faults.push(`"${data}" is hidden`);
      continue;
    }
    range.selectNode(walker.currentNode);
    const style = getComputedStyle(parent), size = parseFloat(style.fontSize), card = (parent.closest("section, header") ?? document.body).getBoundingClientRect();
    const boxes = style.textOverflow === "ellipsis" ? [parent.getBoundingClientRect()] : [...range.getClientRects()];
    if (parent.closest("figcaption") && parent.scrollWidth > parent.clientWidth) faults.push(`"${data}" is cut`);
    if (size < 11) faults.push(`"${data}" is ${size} px high`);
    if (parent.closest("#guide") && /\d (cm|in|kHz)\b/.test(data)) faults.push(`"${data}" can lose its unit`);
    if (parent.closest("#guide") && boxes.some((box) => box.bottom + scrollY > innerHeight)) faults.push(`"${data}" is off the screen`);
    if (boxes.some((box) => box.left < card.left - 1 || box.right > card.right + 1 || box.bottom > card.bottom + size / 4)) faults.push(`"${data}" spills`);
    for (const other of texts.filter((other) => other.boxes.some((a) => boxes.some((b) => meets(a, b, Math.max(size, other.size) / 5))))) {
      faults.push(`"${data}" lies on "${other.data}"`);
    }
    texts.push({ data, boxes, size });
  }
  for (const button of [...document.querySelectorAll("button")].filter((button) => button.checkVisibility())) {
    if (Math.min(button.offsetWidth, button.offsetHeight) < 44) faults.push(`the button "${button.textContent}" is small`);
  }
  const tags = [...document.querySelectorAll("#tags .tag")].filter((tag) => tag.checkVisibility());
  if (document.querySelectorAll(".leader").length < tags.length) faults.push("a label has no line to its mark");
  if (document.documentElement.scrollWidth > screen.width) faults.push("the page is wider than the screen");
  return faults;
})();
