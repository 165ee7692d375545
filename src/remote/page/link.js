// Keeps the stream from the plugin open, and says why when it is not.

// The plugin sends something twice a second, so this much silence means that the link is down.
const LOST_AFTER_MS = 1600;
const RETRY_MS = { lost: 300, full: 2000 };
const REFUSALS = { 404: "outdated", 503: "full" };

// `show` gets each new display, and `fail` gets "lost", "full" or "outdated". `wake` is called when the
// page comes back into view, and what it shows is old until the next display.
export async function follow(show, fail, wake) {
  let shown = "", heardAt = performance.now(), triedAt, refusal, attempt;
  const watch = () => {
    const now = performance.now();
    // A hidden page's timers and network may be asleep, which is no fault.
    if (document.hidden || (now - heardAt <= LOST_AFTER_MS && !refusal)) return;
    shown = "";
    fail(refusal ?? "lost");
    // A link that has gone silently never reports an error.
    if (now - triedAt > 2 * LOST_AFTER_MS) attempt.abort();
  };
  setInterval(watch, 100);
  document.addEventListener("visibilitychange", () => {
    if (document.hidden || refusal) return;
    heardAt = performance.now();
    shown = "";
    wake();
    // The old connection may have died unnoticed.
    attempt.abort();
  });
  while (refusal !== "outdated") {
    attempt = new AbortController();
    triedAt = performance.now();
    try {
      const response = await fetch("events", { signal: attempt.signal });
      refusal = REFUSALS[response.status];
      if (response.ok) {
        for await (const data of events(response.body)) {
          heardAt = performance.now();
          if (data !== shown) show(JSON.parse((shown = data)));
        }
      }
    } catch {
      refusal = undefined;
    }
    await new Promise((resume) => setTimeout(resume, RETRY_MS[refusal ?? "lost"]));
  }
}

async function* events(body) {
  const reader = body.getReader(), decoder = new TextDecoder();
  let rest = "";
  for (let read; !(read = await reader.read()).done; ) {
    const whole = (rest + decoder.decode(read.value, { stream: true })).split("\n\n");
    rest = whole.pop();
    if (whole.length) yield whole.pop().slice("data: ".length);
  }
}
