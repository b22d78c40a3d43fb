// The fronts of one run, and the solution read from them.

const ARRAYS = { f8: Float64Array, f4: Float32Array, i4: Int32Array, u1: Uint8Array };

function decoded(key, value) {
  if (!value || !value.type) return value;
  return new ARRAYS[value.type](Uint8Array.from(atob(value.bytes), (c) => c.charCodeAt(0)).buffer);
}

const byId = (id) => document.getElementById(id);
const DATA = JSON.parse(byId("data").textContent, decoded);
const KIND = Object.fromEntries(DATA.kinds.map((name, k) => [name, k]));
const [LEFT_END, RIGHT_END] = DATA.domain;
const PERIOD = DATA.periodic ? RIGHT_END - LEFT_END : 0;

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const lapOf = (x, from = LEFT_END) => (PERIOD ? Math.floor((x - from) / PERIOD) : 0);
const wrapped = (x) => x - PERIOD * lapOf(x);

// Six digits, and 0 for what is only rounding beside `scale`.
function number(value, scale = 0) {
  return Math.abs(value) <= 1e-12 * scale ? "0" : String(Number(value.toPrecision(6)));
}

// How many of the sorted values are at or below x.
function countUpTo(values, x) {
  let low = 0;
  let high = values.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] <= x) low = middle + 1;
    else high = middle;
  }
  return low;
}

class Run {
  constructor(tables) {
    Object.assign(this, tables);
    this.fronts = Array.from(this.speed.keys()); // the live ones are always from left to right
    this.events = this.event_t.length;
    this.fastest = this.speed.reduce((most, s) => Math.max(most, Math.abs(s)), 0);
    // Events that a fan's step alone brings about are marked only while there are few.
    this.strongIn = new Uint32Array(this.events + 1);
    for (const k of this.fronts) this.strongIn[this.death[k]] += 1 - this.weak[k];
  }

  start(k) { return this.event_t[this.birth[k]]; }
  end(k) { return this.death[k] < this.events ? this.event_t[this.death[k]] : DATA.t_end; }
  position(k, t) { return this.event_x[this.birth[k]] + this.speed[k] * (t - this.start(k)); }
  jump(k) { return this.u[this.right[k]] - this.u[this.left[k]]; }
  baseAt(t) { return this.base[countUpTo(this.event_t, t) - 1]; }
  outgoing(event) { return this.fronts.filter((k) => this.birth[k] === event); }

  incoming(event) {
    const fronts = this.fronts.filter((k) => this.death[k] === event);
    return fronts.sort((a, b) => this.speed[b] - this.speed[a]);
  }

  alive(t) {
    const events = countUpTo(this.event_t, t);
    return this.fronts.filter((k) => this.birth[k] < events && this.death[k] >= events);
  }

  // states[i] holds up to breaks[i]. At a break, the state on the right holds.
  profile(t) {
    let fronts = this.alive(t);
    if (!fronts.length) return { breaks: [], states: [this.baseAt(t)] };
    const shift = PERIOD * lapOf(this.position(fronts[0], t));
    let breaks = fronts.map((k) => this.position(k, t) - shift);
    if (PERIOD) {
      breaks = [...breaks.map((x) => x - PERIOD), ...breaks];
      fronts = [...fronts, ...fronts];
    }
    for (let i = 1; i < breaks.length; i++) breaks[i] = Math.max(breaks[i], breaks[i - 1]);
    return { breaks, states: [this.left[fronts[0]], ...fronts.map((k) => this.right[k])] };
  }

  stateAt(t, x) {
    const { breaks, states } = this.profile(t);
    return states[countUpTo(breaks, x)];
  }

  mass(t) {
    const { breaks, states } = this.profile(t);
    const edges = [LEFT_END, ...breaks.map((x) => clamp(x, LEFT_END, RIGHT_END)), RIGHT_END];
    return states.reduce((sum, state, i) => sum + this.u[state] * (edges[i + 1] - edges[i]), 0);
  }

  functionalAfter(event) {
    return this.change.subarray(0, Math.max(event + 1, this.seeds)).reduce((a, b) => a + b, 0);
  }

  // Neighbouring steps of a fan as one wave: a list of lists of fronts.
  waves(fronts) {
    const waves = [];
    for (const k of fronts) {
      const last = waves[waves.length - 1];
      if (last && this.kind[k] === KIND.fan && this.kind[last[0]] === KIND.fan) last.push(k);
      else waves.push([k]);
    }
    return waves;
  }
}
