"use strict";
(() => {
  const byId = (id) => document.getElementById(id);
  const profiles = JSON.parse(byId("profiles").textContent);
  const plan = byId("plan"), section = byId("section"), chooser = byId("pipe");
  const lines = [...plan.querySelectorAll(".pipe")];
  const LEFT = 46, RIGHT = 424, TOP = 12, BOTTOM = 226;
  const REACH_PX = 30; // a finger is far wider than a pipe

  // Names go in as text nodes only, so they are never read as markup.
  function add(parent, tag, attributes, text) {
    const element = parent.appendChild(document.createElementNS(parent.namespaceURI, tag));
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    if (text !== undefined) element.textContent = text;
    return element;
  }

  function ticks(low, high) {
    const least = (high - low) / 6, power = 10 ** Math.floor(Math.log10(least));
    const step = power * [1, 2, 5, 10].find((factor) => factor * power >= least);
    const first = Math.ceil(low / step);
    return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, n) => +((first + n) * step).toFixed(3));
  }

  function drawSection({ ground, vertices, height, junctions, water }) {
    const invert = vertices.map(([chainage, , level]) => [chainage, level]);
    const levels = [...ground, ...invert, ...junctions].map((point) => point[1]).concat(water ?? []);
    const low = Math.min(...levels) - 0.2, high = Math.max(...levels) + 0.2;
    const length = Math.max(invert[invert.length - 1][0], 0.01);
    const x = (chainage) => LEFT + ((RIGHT - LEFT) * chainage) / length;
    const y = (level) => BOTTOM - ((BOTTOM - TOP) * (level - low)) / (high - low);
    const points = (line) => line.map(([chainage, level]) => `${x(chainage)},${y(level)}`).join(" ");
    section.replaceChildren();
    add(section, "polygon", { class: "soil", points: points([[0, low], ...ground, [length, low]]) });
    for (const level of ticks(low, high)) {
      add(section, "path", { class: "rule", d: `M${LEFT},${y(level)}H${RIGHT}` });
      add(section, "text", { x: LEFT - 5, y: y(level) + 4, "text-anchor": "end" }, level.toFixed(1));
    }
    for (const chainage of ticks(0, length)) {
      add(section, "path", { class: "rule", d: `M${x(chainage)},${TOP}V${BOTTOM + 4}` });
      add(section, "text", { x: x(chainage), y: BOTTOM + 17, "text-anchor": "middle" }, chainage);
    }
    const crown = invert.map(([chainage, level]) => [chainage, level + height]).reverse();
    add(section, "polyline", { class: "ground", points: points(ground) });
    add(section, "polygon", { class: "barrel", points: points([...invert, ...crown]) });
    for (const [chainage, level, name] of junctions) {
      add(add(section, "circle", { cx: x(chainage), cy: y(level) - 2.5, r: 2.5 }), "title", {}, name);
    }
    if (water !== null) add(section, "path", { class: "water", d: `M${LEFT},${y(water)}h28` });
  }

  function show(index) {
    const profile = profiles[index], body = byId("vertices");
    chooser.selectedIndex = index;
    byId("chosen").setAttribute("points", lines[index].getAttribute("points"));
    byId("profile-detail").textContent = profile.detail;
    drawSection(profile);
    body.replaceChildren();
    profile.vertices.forEach(([chainage, ground, invert], n) => {
      const row = add(body, "tr", {});
      const levels = [ground, invert, ground - invert, profile.grades[n]].map((value) => value?.toFixed(3) ?? "");
      for (const text of [chainage.toFixed(2), ...levels]) add(row, "td", { class: "number" }, text);
    });
  }

  function distance(point, line) {
    const corners = Array.from(line.points);
    return Math.min(...corners.slice(1).map((end, n) => {
      const dx = end.x - corners[n].x, dy = end.y - corners[n].y;
      const px = point.x - corners[n].x, py = point.y - corners[n].y;
      const along = Math.min(Math.max((px * dx + py * dy) / (dx * dx + dy * dy || 1), 0), 1);
      return Math.hypot(px - along * dx, py - along * dy);
    }));
  }

  plan.addEventListener("click", (event) => {
    const toScreen = plan.getScreenCTM();
    const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(toScreen.inverse());
    const distances = lines.map((line) => distance(point, line)), least = Math.min(...distances);
    if (least * toScreen.a > REACH_PX) return;
    show(distances.indexOf(least));
    section.scrollIntoView({ block: "nearest" });
  });
  chooser.addEventListener("change", () => show(chooser.selectedIndex));
  const lengths = profiles.map(({ vertices }) => vertices[vertices.length - 1][0]);
  show(lengths.indexOf(Math.max(...lengths)));
})();
