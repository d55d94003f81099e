// Controls and pictures for the site's widgets. tools/play.py computes what they show,
// except for the simulation, which runs here.
"use strict";
window.saftpPlay = (() => {
  const DASHES = { "--": "7 4", ":": "2 3", "-.": "7 3 2 3" };
  const PATCH = "#D55E00", BODY = "#d9d9d9";

  function make(parent, tag, attributes = {}, text = "") {
    const drawn = tag === "svg" || parent instanceof SVGElement;
    const node = drawn ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    node.textContent = text;
    return parent.appendChild(node);
  }

  function ticks([low, high], most) {
    const rough = (high - low) / most, power = 10 ** Math.floor(Math.log10(rough));
    const step = [1, 2, 5, 10].find((k) => k * power >= rough) * power, found = [];
    for (let k = Math.ceil(low / step); k * step <= high + 1e-9; k++) found.push(+(k * step).toPrecision(6));
    return found;
  }

  function stroke(parent, line, points) {
    if (line.line !== "None") {
      const dashes = DASHES[line.line] ?? "none";
      make(parent, "polyline", { points: points.join(" "), fill: "none", stroke: line.colour, "stroke-width": 1.6, "stroke-dasharray": dashes });
    }
    for (const [x, y] of line.marker ? points : []) {
      const look = { fill: line.open ? "white" : line.colour, stroke: line.colour };
      const corners = { "^": [0, -5, 5, 4, -5, 4], s: [-3, -3, 3, -3, 3, 3, -3, 3], D: [0, -5, 5, 0, 0, 5, -5, 0] }[line.marker];
      if (corners) make(parent, "polygon", { points: corners.join(" "), transform: `translate(${x} ${y})`, ...look });
      else make(parent, "circle", { cx: x, cy: y, r: line.marker === "." ? 1.5 : 3, ...look });
    }
  }

  function plot(box, scene, height) {
    const width = box.clientWidth, left = 58, w = width - left - 12, h = height - 52;
    const svg = make(box, "svg", { width, height, role: "img", "aria-label": `${scene.axes[1]} against ${scene.axes[0]}` });
    const [xs, ys] = scene.limits, middle = { "text-anchor": "middle" };
    const place = ([x, y]) => [(w * (x - xs[0])) / (xs[1] - xs[0]), (h * (ys[1] - y)) / (ys[1] - ys[0])];
    const inside = make(svg, "svg", { x: left, y: 8, width: w, height: h });
    const frame = make(svg, "g", { transform: `translate(${left} 8)` });
    for (const fill of scene.fills ?? []) make(inside, "polygon", { points: fill.points.map(place).join(" "), fill: fill.colour });
    for (const line of scene.lines) stroke(inside, line, line.points.map(place));
    for (const word of scene.words ?? []) {
      const [x, y] = place(word.at), edge = x > 0.85 * w ? "end" : x < 0.1 * w ? "start" : "middle";
      make(inside, "text", { x, y, "text-anchor": edge }, word.text);
    }
    make(frame, "path", { d: `M0 0V${h}H${w}`, fill: "none", stroke: "black" });
    for (const x of ticks(xs, w / 60)) make(frame, "text", { x: place([x, 0])[0], y: h + 17, ...middle }, x);
    for (const y of ticks(ys, 6)) make(frame, "text", { x: -5, y: place([0, y])[1] + 4, "text-anchor": "end" }, y);
    make(frame, "text", { x: w / 2, y: h + 37, ...middle }, scene.axes[0]);
    make(frame, "text", { transform: `translate(-46 ${h / 2}) rotate(-90)`, ...middle }, scene.axes[1]);
    const legend = make(box, "div", { class: "play-row" });
    for (const line of new Map(scene.lines.filter((line) => line.label).map((line) => [line.label, line])).values()) {
      const entry = make(legend, "span");
      stroke(make(entry, "svg", { width: 30, height: 12, "aria-hidden": true }), line, line.line === "None" ? [[14, 6]] : [[4, 6], [24, 6]]);
      entry.append(line.label);
    }
  }

  // Layouts of four faces, clockwise from north, row by row. "_" is solvent.
  function sites(parent, layouts, side, pixels, label) {
    const canvas = make(parent, "canvas", { role: "img", "aria-label": label, style: `width:${pixels}px` });
    canvas.width = canvas.height = Math.round(pixels * devicePixelRatio);
    const pen = canvas.getContext("2d"), unit = canvas.width / side;
    layouts.forEach((layout, k) => {
      pen.setTransform(unit, 0, 0, unit, unit * ((k % side) + 0.5), unit * (Math.floor(k / side) + 0.5));
      pen.fillStyle = layout === "_" ? "#f7f7f7" : BODY;
      pen.fillRect(-0.48, -0.48, 0.96, 0.96);
      pen.fillStyle = PATCH;
      for (const face of layout) {
        if (face === "A") pen.fill(new Path2D("M-.3 -.48H.3L.15 -.18H-.15Z"));
        pen.rotate(Math.PI / 2);
      }
    });
  }

  function plaquettes(box, scene) {
    const row = make(box, "div", { class: "play-row" });
    scene.plaquettes.forEach(([a, b, c, d], k) => {
      const item = make(row, "div", { class: "play-item" });
      sites(item, [a, b, d, c], 2, box.clientWidth > 500 ? 100 : 68, `plaquette ${[a, b, c, d].join(" | ")}`);
      make(item, "div", {}, scene.captions[k]);
    });
  }

  // Metropolis on a periodic square lattice. A state is a layout, and the last one is solvent.
  function sweep(lattice, side, { states, bond, contact }, mu) {
    const empty = states.length - 1, steps = [[-1, 0], [0, 1], [1, 0], [0, -1]];
    const pick = (count) => Math.floor(Math.random() * count);
    function logWeight(site, state) {
      const row = Math.floor(site / side), column = site % side;
      return state === empty ? 0 : steps.reduce((total, [down, right], face) => {
        const other = lattice[((row + down + side) % side) * side + ((column + right + side) % side)];
        const isBonded = states[state][face] === "A" && states[other][(face + 2) % 4] === "A";
        return other === empty ? total : total + contact + bond * isBonded;
      }, mu);
    }
    for (let count = 0; count < lattice.length; count++) {
      const site = pick(lattice.length), state = pick(states.length);
      if (Math.log(Math.random()) < logWeight(site, state) - logWeight(site, lattice[site])) lattice[site] = state;
    }
    return lattice.filter((state) => state !== empty).length / lattice.length;
  }

  const SIDE = 24, SWEEPS_IN_FRAME = 5, SWEEPS_SHOWN = 1000;

  // A run that goes on when μ changes, and starts again for another particle.
  function simulation() {
    let lattice, history, particle;
    return (box, scene, sweeps) => {
      if (particle !== scene.states.join()) {
        lattice = Array.from({ length: SIDE * SIDE }, () => (Math.random() < 0.5 ? scene.states.length - 1 : 0));
        [history, particle] = [[], scene.states.join()];
      }
      for (let k = 0; k < sweeps; k++) history.push([(history.at(-1)?.[0] ?? 0) + 1, sweep(lattice, SIDE, scene, scene.mu)]);
      history = history.slice(-SWEEPS_SHOWN);
      const first = history[0][0] - 1, limits = [[first, first + SWEEPS_SHOWN], [0, 1]];
      sites(box, lattice.map((state) => scene.states[state]), SIDE, Math.min(box.clientWidth, 340), "the lattice");
      plot(box, { limits, axes: ["sweeps", "φ"], lines: [{ points: history, colour: PATCH, line: "-" }] }, 150);
      box.dataset.sweeps = history.at(-1)[0];
    };
  }

  function control(row, { label, values, start }, changed) {
    const holder = make(row, "label", {}, `${label} `), menu = typeof values[0] === "string";
    const shown = menu ? null : make(holder, "span", { class: "play-value", "aria-hidden": true });
    const input = make(holder, menu ? "select" : "input", menu ? {} : { type: "range", min: 0, max: values.length - 1 });
    input.setAttribute("autocomplete", "off"); // or Back restores a choice that the picture does not show
    if (menu) values.forEach((value, k) => make(input, "option", { value: k }, value === "." ? "plain" : value));
    input.set = (k) => {
      input.value = k;
      if (shown) shown.textContent = `= ${values[k]}`.replace("-", "−"), input.setAttribute("aria-valuetext", values[k]);
    };
    input.set(start);
    input.addEventListener("input", () => (input.set(input.value), changed()));
    return input;
  }

  function player(row, advance) {
    const button = make(row, "button", { type: "button" }, "play");
    let timer = null;
    button.addEventListener("click", () => {
      timer = timer ? clearInterval(timer) : setInterval(advance, 50);
      button.textContent = timer ? "pause" : "play";
    });
  }

  function build(root, data) {
    const row = make(root, "div", { class: "play-row" });
    const inputs = data.controls.map((item) => control(row, item, draw));
    const run = data.scenes[0].states && simulation();
    if (run) player(row, draw);
    if (data.fixed) make(root, "div", { class: "play-fixed" }, data.fixed);
    const box = make(root, "div", { class: "play-picture" }), note = make(root, "div", { class: "play-note", role: "status" });

    function draw() {
      const setting = inputs.reduce((k, input, i) => k * data.controls[i].values.length + +input.value, 0);
      const scene = data.scenes[data.index[setting]];
      box.replaceChildren();
      note.textContent = scene.note ?? "";
      if (scene.lines) plot(box, scene, 330);
      if (scene.picture) make(box, "img", { src: `data:image/png;base64,${scene.picture}`, alt: scene.words, style: "width:100%" });
      if (scene.plaquettes) plaquettes(box, scene);
      if (run) run(box, scene, SWEEPS_IN_FRAME);
      if (data.particle) {
        const layout = inputs.slice(0, 4).map((input) => ".A"[input.value]).join("");
        sites(make(box, "div", { class: "play-inset" }), [layout], 1, 56, `particle ${layout}`);
      }
    }
    addEventListener("resize", draw);
    draw();
  }

  const place = (name, data) => document.querySelectorAll(`[data-play="${name}"]`).forEach((root) => build(root, data));
  return Object.assign(place, { sweep });
})();
