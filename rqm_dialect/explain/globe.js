// A unit ball that can be turned, with curves, dots and words in it.

const RADIUS = 100;

class Globe {
  /** `poles` are pairs of a point and its name. */
  constructor(view, poles) {
    Object.assign(this, { view, poles, yaw: -0.5, pitch: 0.35, curves: [], dots: [] });
    view.setAttribute("viewBox", "-128 -124 256 248");
    let last = null;
    view.addEventListener("pointerdown", (event) => {
      view.setPointerCapture(event.pointerId);
      last = event;
    });
    view.addEventListener("lostpointercapture", () => (last = null));
    view.addEventListener("pointermove", (event) => {
      if (!last) return;
      this.turn(event.clientX - last.clientX, event.clientY - last.clientY);
      last = event;
    });
    view.addEventListener("keydown", (event) => {
      const moves = { ArrowLeft: [-12, 0], ArrowRight: [12, 0], ArrowUp: [0, -12], ArrowDown: [0, 12] };
      if (!moves[event.key]) return;
      event.preventDefault();
      this.turn(...moves[event.key]);
    });
  }

  turn(right, down) {
    this.yaw += right / RADIUS;
    this.pitch = clamp(this.pitch + down / RADIUS, -Math.PI / 2, Math.PI / 2);
    this.draw();
  }

  /** A curve is {points, style, shaded}: a shaded one is fainter on the far side. A dot is {point, style, size, name}. */
  show(curves, dots) {
    Object.assign(this, { curves, dots }).draw();
  }

  /** The place on the screen, and the height towards the viewer. */
  project([x, y, z]) {
    const [cos, sin] = [Math.cos(this.pitch), Math.sin(this.pitch)];
    const front = x * Math.cos(this.yaw) - y * Math.sin(this.yaw);
    const right = x * Math.sin(this.yaw) + y * Math.cos(this.yaw);
    return [RADIUS * right, -RADIUS * (z * cos - front * sin), front * cos + z * sin];
  }

  paths({ points, style, shaded }) {
    const sides = { near: "", far: "" };
    const places = points.map((point) => this.project(point));
    const text = ([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`;
    let previous = null;
    places.slice(1).forEach((place, i) => {
      const side = shaded && place[2] + places[i][2] < 0 ? "far" : "near";
      sides[side] += `${side === previous ? "" : `M${text(places[i])}`}L${text(place)}`;
      previous = side;
    });
    const drawn = Object.entries(sides).filter(([, d]) => d);
    return drawn.map(([side, d]) => svg("path", { d, class: `${style} ${side}` }));
  }

  draw() {
    const circle = range(0, 65).map((i) => [Math.cos((i * Math.PI) / 32), Math.sin((i * Math.PI) / 32), 0]);
    const frame = range(0, 3).flatMap((shift) => {
      const shifted = (point) => point.map((_, i) => point[(i + shift) % 3]);
      const diameter = [[0, 0, -1], [0, 0, 0], [0, 0, 1]];
      return [circle, diameter].map((line) => ({ points: line.map(shifted), style: "frame", shaded: true }));
    });
    const parts = [svg("circle", { r: RADIUS, class: "ball" })];
    for (const curve of [...frame, ...this.curves]) parts.push(...this.paths(curve));
    for (const [point, name] of this.poles) {
      const [x, y, height] = this.project(point);
      const out = 1 + 18 / (Math.hypot(x, y) || 1);
      parts.push(svg("text", { x: x * out, y: y * out, class: height < -0.5 ? "far" : "" }, name));
    }
    for (const { point, style, size, name } of this.dots) {
      const [cx, cy] = this.project(point);
      parts.push(svg("circle", { cx, cy, r: size, class: style }));
      if (name) parts.push(svg("text", { x: cx + (cx < 0 ? -12 : 12), y: cy - 11 }, name));
    }
    this.view.replaceChildren(...parts);
  }
}
