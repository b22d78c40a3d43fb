// The x–t panel. Its still part is drawn once for each view, and kept.

const FAN_LINES = 20;
const FEW_EVENTS = 300;

// Each pixel's exact mean across x, from the fronts that cross its row.
function stateImage(run, axes) {
  const [columns, rows] = [Math.round(axes.width), Math.round(axes.height)];
  const dt = (axes.y1 - axes.y0) / rows;
  const timeOf = (row) => axes.y0 + (row + 0.5) * dt;
  const rowOf = (t) => clamp(Math.ceil((t - axes.y0) / dt - 0.5), 0, rows);
  const steps = new Float64Array(rows * (columns + 2));
  for (const k of run.fronts) {
    const jump = run.jump(k);
    const stop = run.death[k] < run.events ? rowOf(run.end(k)) : rows;
    for (let row = rowOf(run.start(k)); jump && row < stop; row++) {
      const x = run.position(k, Math.min(timeOf(row), DATA.t_end));
      const lap = lapOf(x, axes.x0);
      const place = clamp((x - lap * PERIOD - axes.x0) / (axes.x1 - axes.x0), 0, 1) * columns;
      const cell = row * (columns + 2) + Math.floor(place);
      steps[row * (columns + 2)] -= lap * jump;
      steps[cell] += jump * (1 - (place % 1));
      steps[cell + 1] += jump * (place % 1);
    }
  }
  const image = new ImageData(columns, rows);
  const [pixels, colours] = [image.data, DATA.colours].map((bytes) => new Uint32Array(bytes.buffer));
  const [low, high] = run.span;
  for (let row = 0; row < rows; row++) {
    let u = run.u[run.baseAt(timeOf(row))];
    for (let column = 0; column < columns; column++) {
      u += steps[row * (columns + 2) + column];
      const share = high > low ? clamp((u - low) / (high - low), 0, 1) : 0.5;
      pixels[(rows - 1 - row) * columns + column] = colours[Math.round(255 * share)];
    }
  }
  const canvas = Object.assign(document.createElement("canvas"), { width: columns, height: rows });
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas;
}

// The pen for a front, or null for one that shows in the colours alone.
function penOf(run, k, zoom = 1) {
  const kind = run.kind[k];
  if (kind === KIND.constraint && !run.jump(k)) return DATA.idle;
  if (!run.weak[k] || run.nodes <= 4 * FAN_LINES) return DATA.pens[kind];
  if (kind !== KIND.fan) return null;
  const spacing = (run.span[1] - run.span[0]) / (FAN_LINES * zoom);
  const band = (state) => Math.floor((run.u[state] - run.span[0]) / spacing + 0.5001);
  return band(run.left[k]) === band(run.right[k]) ? null : DATA.pens[kind];
}

// A front's segment; round a ring, a copy for each lap.
function segments(run, k) {
  const [t0, t1] = [run.start(k), run.end(k)];
  const [x0, x1] = [run.position(k, t0), run.position(k, t1)];
  const first = lapOf(Math.min(x0, x1));
  const length = Math.min(lapOf(Math.max(x0, x1)) - first, 200) + 1;
  const shifts = Array.from({ length }, (_, i) => (first + i) * PERIOD);
  return shifts.map((shift) => [[x0 - shift, t0], [x1 - shift, t1]]);
}

function wavePaths(run, axes) {
  const zoom = (RIGHT_END - LEFT_END) / (axes.x1 - axes.x0);
  const paths = new Map([DATA.idle, ...DATA.pens].map((pen) => [pen, { path: new Path2D(), lines: 0 }]));
  for (const k of run.fronts) {
    const entry = paths.get(penOf(run, k, zoom));
    if (!entry || run.end(k) < axes.y0 || run.start(k) > axes.y1) continue;
    for (const [from, to] of segments(run, k)) {
      // Carry a line on where the last one ended, so that dashes show along short fronts.
      if (entry.event !== run.birth[k] || Math.abs(axes.px(from[0]) - entry.x) > 0.5) {
        entry.path.moveTo(axes.px(from[0]), axes.py(from[1]));
        entry.lines += 1;
      }
      entry.path.lineTo(axes.px(to[0]), axes.py(to[1]));
      Object.assign(entry, { event: run.death[k], x: axes.px(to[0]) });
    }
  }
  return [...paths].filter(([, entry]) => entry.lines);
}

function markedEvents(run, axes) {
  const seen = Array.from(run.event_t.keys()).filter((e) => {
    const [x, t] = [wrapped(run.event_x[e]), run.event_t[e]];
    return x >= axes.x0 && x <= axes.x1 && t >= axes.y0 && t <= axes.y1;
  });
  const chief = seen.filter((e) => run.strongIn[e] > 1 || (e < run.seeds && run.seeds < 50));
  return [seen, chief, []].find((events) => events.length <= FEW_EVENTS);
}

class Plane {
  constructor(canvas, run, view) {
    this.run = run;
    this.axes = new Axes(canvas, view.x, view.t).begin("x", "t");
    const { axes } = this;
    axes.context.drawImage(stateImage(run, axes), MARGIN.left, MARGIN.top, axes.width, axes.height);
    const paths = wavePaths(run, axes);
    for (const [pen, { path, lines }] of paths) {
      strokeWith(axes.context, pen, path, clamp(Math.sqrt(400 / lines), 0.3, 1));
    }
    this.pens = paths.map(([pen]) => pen);
    this.marked = markedEvents(run, axes);
    const radius = this.marked.length > 60 ? 2 : 3.5;
    for (const e of this.marked) axes.dot(wrapped(run.event_x[e]), run.event_t[e], radius, "#fff");
    this.still = Object.assign(document.createElement("canvas"), { width: canvas.width, height: canvas.height });
    this.still.getContext("2d").drawImage(canvas, 0, 0);
  }

  draw({ t, event, probe }) {
    const { axes, run } = this;
    axes.begin("x", "t").context.drawImage(this.still, 0, 0, axes.canvas.clientWidth, axes.canvas.clientHeight);
    axes.line([[axes.x0, t], [axes.x1, t]], { colour: ACCENT, width: 1.3 });
    if (event !== null) {
      for (const k of run.incoming(event)) {
        for (const points of segments(run, k)) axes.line(points, INCOMING);
      }
      axes.dot(wrapped(run.event_x[event]), run.event_t[event], 6, ACCENT);
    }
    if (probe) axes.dot(...probe, 3, "#000", "#fff");
  }

  // The nearest event within `reach` pixels, or null. One that is marked comes first.
  eventNear(x, t, reach) {
    const { axes, run } = this;
    const distance = (e) =>
      Math.hypot(axes.px(wrapped(run.event_x[e])) - axes.px(x), axes.py(run.event_t[e]) - axes.py(t));
    const nearest = (events, within) =>
      events.reduce((best, e) => (distance(e) < (best === null ? within : distance(best)) ? e : best), null);
    return nearest(this.marked, 10) ?? nearest(Array.from(run.event_t.keys()), reach);
  }
}

function drawLegend(run, pens) {
  const entry = (before, after, paint) => {
    const [span, canvas] = ["span", "canvas"].map((name) => document.createElement(name));
    span.className = before ? "scale" : "";
    span.append(before, canvas, after);
    byId("legend").append(span);
    paint(cleared(canvas));
  };
  byId("legend").replaceChildren();
  entry(`u = ${number(run.span[0])}`, number(run.span[1]), (context) => {
    for (let x = 0; x < 90; x++) {
      const k = 4 * Math.round((255 * x) / 89);
      context.fillStyle = `rgb(${DATA.colours.subarray(k, k + 3)})`;
      context.fillRect(x, 0, 2, 14);
    }
  });
  for (const pen of pens) entry("", pen.label, (c) => strokeWith(c, pen, new Path2D("M0 7H34")));
}
