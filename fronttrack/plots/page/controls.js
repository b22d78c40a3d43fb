// The page's state, and everything that changes it.

const RUNS = DATA.runs.map((tables) => new Run(tables));
const WHOLE = { x: DATA.domain, t: [0, DATA.t_end || 1] };
const PLAY_SECONDS = 10;
const SLIDER_STEPS = Number(byId("time").max);
const PICK_PIXELS = 16;

const state = { run: RUNS[0], view: WHOLE, t: 0, event: null, probe: null, overlay: false };
let plane, profileAxes, fluxAxes;
let playing = null; // the animation's next frame
let drag = null;

function update(changes) {
  Object.assign(state, changes);
  if ("view" in changes || "run" in changes) {
    plane = new Plane(byId("plane"), state.run, state.view);
    drawLegend(state.run, plane.pens);
    byId("plane").classList.toggle("zoomed", state.view.t[1] - state.view.t[0] < WHOLE.t[1]);
    byId("accuracy").textContent = `L1 error: ${state.run.error}`;
  }
  plane.draw(state);
  profileAxes = drawProfile(state);
  fluxAxes = drawFlux(state);
  if ("event" in changes) showDetails(state);
  byId("time").value = DATA.t_end ? Math.round((SLIDER_STEPS * state.t) / DATA.t_end) : 0;
  byId("now").textContent = `t = ${number(state.t)}`;
  byId("time").setAttribute("aria-valuetext", byId("now").textContent);
}

function probeAt(x, time) {
  const t = Math.min(time, DATA.t_end);
  const found = state.run.stateAt(t, x);
  const place = `x = ${number(x, RIGHT_END - LEFT_END)}, t = ${number(t)}`;
  byId("readout").textContent = `${place}: u = ${stateText(state.run, found)}, f = ${number(state.run.f[found])}`;
  update({ probe: [x, t] });
}

function pause() {
  cancelAnimationFrame(playing);
  playing = null;
  byId("play").textContent = "Play";
}

function togglePlay() {
  if (playing !== null || !DATA.t_end) return pause();
  const [from, started] = [state.t < DATA.t_end ? state.t : 0, performance.now()];
  const frame = () => {
    const t = from + (DATA.t_end * (performance.now() - started)) / (1000 * PLAY_SECONDS);
    update({ t: Math.min(t, DATA.t_end) });
    if (t < DATA.t_end) playing = requestAnimationFrame(frame);
    else pause();
  };
  byId("play").textContent = "Pause";
  update({ event: null });
  frame();
}

function goTo(t, event = null) {
  pause();
  update({ t, event });
}

// The many steps of smooth data are skipped.
function step(direction) {
  const { run, t, event } = state;
  const first = run.seeds > 20 ? run.seeds : 0;
  const passed = countUpTo(run.event_t, t);
  let next = event === null ? (direction > 0 ? (t ? passed : 0) : passed - 1) : event + direction;
  if (direction > 0) next = Math.max(next, first);
  if (next >= run.events) goTo(DATA.t_end);
  else if (next < first) goTo(0);
  else goTo(run.event_t[next], next);
}

// A view `factor` times as large about the centre, then shifted, and kept within the whole.
function moveView(factor, centre, shift = [0, 0], from = state.view) {
  const [x, t] = ["x", "t"].map((axis, i) => {
    const [[low, high], [least, most]] = [from[axis], WHOLE[axis]];
    const width = clamp((high - low) * factor, 1e-6 * (most - least), most - least);
    const start = centre[i] - ((centre[i] - low) * width) / (high - low) + shift[i];
    return [clamp(start, least, most - width), clamp(start, least, most - width) + width];
  });
  update({ view: { x, t } });
}

function zoom(factor) {
  const { run, event, view, probe } = state;
  const middle = probe ?? [view.x, view.t].map(([low, high]) => (low + high) / 2);
  moveView(factor, event === null ? middle : [wrapped(run.event_x[event]), run.event_t[event]]);
}

function pick(x, t, reach) {
  const event = plane.eventNear(x, t, reach);
  goTo(event === null ? Math.min(t, DATA.t_end) : state.run.event_t[event], event);
}

function moveProbe(across, up) {
  const { view, probe } = state;
  const [x, t] = probe ?? [(view.x[0] + view.x[1]) / 2, clamp(state.t, ...view.t)];
  const to = [
    clamp(x + (across * (view.x[1] - view.x[0])) / 50, ...WHOLE.x),
    clamp(t + (up * (view.t[1] - view.t[0])) / 50, ...WHOLE.t),
  ];
  const beyond = [to[0] - clamp(to[0], ...view.x), to[1] - clamp(to[1], ...view.t)];
  if (beyond.some(Boolean)) moveView(1, to, beyond);
  probeAt(...to);
}

const BUTTONS = {
  previous: () => step(-1),
  next: () => step(1),
  play: togglePlay,
  "zoom-in": () => zoom(0.5),
  "zoom-out": () => zoom(2),
  "zoom-reset": () => update({ view: WHOLE }),
};
const KEYS = { p: "previous", n: "next", " ": "play", "+": "zoom-in", "=": "zoom-in", "-": "zoom-out", 0: "zoom-reset" };
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const on = (id, name, action) => byId(id).addEventListener(name, action, { passive: false });

for (const [id, action] of Object.entries(BUTTONS)) on(id, "click", action);
on("time", "input", () => goTo(DATA.t_end * (byId("time").value / SLIDER_STEPS)));
on("scheme", "change", () => update({ overlay: byId("scheme").checked }));
["coarse", "fine"].forEach((id, k) => {
  byId(id).nextElementSibling.textContent = `${id} (${RUNS[k].nodes} nodes)`;
  byId(id).checked = !k; // a reloaded page would keep the old choice
  on(id, "change", () => update({ run: RUNS[k], event: null }));
});
byId("scheme").checked = false;
if (DATA.scheme) byId("scheme").nextElementSibling.textContent = DATA.scheme.name;
else byId("scheme").parentElement.remove();

document.addEventListener("keydown", (key) => {
  const action = BUTTONS[KEYS[key.key.toLowerCase()]];
  const theirs = key.key === " " && key.target.matches("button, summary, [type=checkbox], [type=radio]");
  if (!action || theirs || key.ctrlKey || key.metaKey || key.altKey) return;
  key.preventDefault();
  action();
});
on("plane", "keydown", (key) => {
  if (key.key in ARROWS) moveProbe(...ARROWS[key.key]);
  else if (key.key === "Enter") pick(...(state.probe ?? [(LEFT_END + RIGHT_END) / 2, state.t]), Infinity);
  else return;
  key.preventDefault();
});
on("plane", "wheel", (wheel) => {
  wheel.preventDefault();
  moveView(wheel.deltaY < 0 ? 0.8 : 1.25, plane.axes.at(wheel));
});
on("plane", "pointerdown", (pointer) => {
  drag = { axes: plane.axes, view: state.view, x: pointer.clientX, y: pointer.clientY, moved: false };
  byId("plane").setPointerCapture(pointer.pointerId);
});
on("plane", "pointermove", (pointer) => {
  if (!drag) return probeAt(...plane.axes.at(pointer));
  const { axes, view } = drag;
  const [dx, dy] = [drag.x - pointer.clientX, pointer.clientY - drag.y];
  drag.moved ||= Math.hypot(dx, dy) > 5;
  const shift = [(dx / axes.width) * (axes.x1 - axes.x0), (dy / axes.height) * (axes.y1 - axes.y0)];
  if (drag.moved) moveView(1, [axes.x0, axes.y0], shift, view);
});
on("plane", "pointerup", (pointer) => {
  if (drag && !drag.moved) {
    probeAt(...plane.axes.at(pointer));
    pick(...plane.axes.at(pointer), PICK_PIXELS);
  }
  drag = null;
});
on("plane", "pointercancel", () => (drag = null));
on("profile", "pointermove", (pointer) => probeAt(profileAxes.at(pointer)[0], state.t));
on("flux", "pointermove", (pointer) => {
  const [u, f] = fluxAxes.at(pointer).map((value) => number(value));
  byId("readout").textContent = `In the flux panel: u = ${u}, f = ${f}`;
});
window.addEventListener("resize", () => update({ view: state.view }));

update({ view: WHOLE, event: null });
