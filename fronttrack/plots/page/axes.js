// A canvas with labelled axes, drawn on in the data's own units.

const MARGIN = { left: 58, right: 12, top: 8, bottom: 34 };
const ACCENT = "#d55e00";

function cleared(canvas) {
  const scale = window.devicePixelRatio || 1;
  canvas.width = Math.round(canvas.clientWidth * scale);
  canvas.height = Math.round(canvas.clientHeight * scale);
  const context = canvas.getContext("2d");
  context.scale(scale, scale);
  return context;
}

function strokeWith(context, pen, path, thinning = 1) {
  const width = 1.2 * pen.width * thinning;
  context.lineJoin = "round";
  context.setLineDash((pen.dashes || []).map((length) => length * width));
  for (const [colour, extra] of [[pen.halo, 2], [pen.colour, 0]]) {
    if (!colour) continue;
    context.strokeStyle = colour;
    context.lineWidth = width + extra;
    context.stroke(path);
  }
  context.setLineDash([]);
}

function ticks(low, high, most) {
  const rough = (high - low) / most;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const first = Math.ceil(low / step - 1e-9);
  const count = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length: count }, (_, i) => Number(((first + i) * step).toPrecision(12)));
}

const tickText = (v) => (v && (Math.abs(v) < 1e-3 || Math.abs(v) >= 1e5) ? v.toExponential() : String(v));

function padded(low, high) {
  const margin = 0.07 * (high - low) || Math.abs(high) / 2 || 0.5;
  return [low - margin, high + margin];
}

class Axes {
  constructor(canvas, [x0, x1], [y0, y1]) {
    Object.assign(this, { canvas, x0, x1, y0, y1 });
    this.width = Math.max(canvas.clientWidth - MARGIN.left - MARGIN.right, 10);
    this.height = Math.max(canvas.clientHeight - MARGIN.top - MARGIN.bottom, 10);
  }

  px(x) { return MARGIN.left + ((x - this.x0) / (this.x1 - this.x0)) * this.width; }
  py(y) { return MARGIN.top + ((this.y1 - y) / (this.y1 - this.y0)) * this.height; }

  // Where a pointer is, kept within the axes.
  at(pointer) {
    const box = this.canvas.getBoundingClientRect();
    const across = clamp((pointer.clientX - box.left - MARGIN.left) / this.width, 0, 1);
    const down = clamp((pointer.clientY - box.top - MARGIN.top) / this.height, 0, 1);
    return [this.x0 + across * (this.x1 - this.x0), this.y1 - down * (this.y1 - this.y0)];
  }

  // Clears the canvas, draws the frame, and clips what follows to it.
  begin(xLabel, yLabel) {
    const c = (this.context = cleared(this.canvas));
    const bottom = MARGIN.top + this.height;
    c.font = "12px system-ui, sans-serif";
    c.fillStyle = c.strokeStyle = "#333";
    c.textAlign = "center";
    for (const x of ticks(this.x0, this.x1, Math.max(this.width / 70, 2))) {
      c.fillRect(this.px(x) - 0.5, bottom, 1, 4);
      c.fillText(tickText(x), this.px(x), bottom + 16);
    }
    c.fillText(xLabel, MARGIN.left + this.width / 2, bottom + 31);
    c.textAlign = "right";
    for (const y of ticks(this.y0, this.y1, Math.max(this.height / 32, 2))) {
      c.fillRect(MARGIN.left - 4, this.py(y) - 0.5, 4, 1);
      c.fillText(tickText(y), MARGIN.left - 6, this.py(y) + 4, MARGIN.left - 18);
    }
    c.textAlign = "left";
    c.fillText(yLabel, 1, MARGIN.top + this.height / 2 + 4);
    c.strokeRect(MARGIN.left - 0.5, MARGIN.top - 0.5, this.width + 1, this.height + 1);
    c.beginPath();
    c.rect(MARGIN.left, MARGIN.top, this.width, this.height);
    c.clip();
    return this;
  }

  trace(path, points) {
    points.forEach(([x, y], i) => path[i ? "lineTo" : "moveTo"](this.px(x), this.py(y)));
    return path;
  }

  line(points, pen) { strokeWith(this.context, pen, this.trace(new Path2D(), points)); }

  dot(x, y, radius, fill, outline = "#000") {
    const c = this.context;
    c.beginPath();
    c.arc(this.px(x), this.py(y), radius, 0, 2 * Math.PI);
    c.fillStyle = fill;
    c.fill();
    if (!outline) return;
    c.strokeStyle = outline;
    c.lineWidth = 1.2;
    c.stroke();
  }
}
