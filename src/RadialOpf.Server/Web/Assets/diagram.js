// Pan, zoom and choosing a bus in one-line diagrams. A bus is [x, y, name, reading, parent, limiting bus].

const MOST_NAMES = 70, MOST_ZOOM = 400, HIT_PIXELS = 14, DRAG_PIXELS = 4, SETTLE_MS = 150;

function setUpDiagram(figure, earlier) {
  const canvas = figure.querySelector('.canvas'), svg = figure.querySelector('.map'), tip = figure.querySelector('.tip');
  const buses = JSON.parse(figure.querySelector('script').textContent);
  const [left, top, width, height] = svg.getAttribute('viewBox').split(' ').map(Number);
  const whole = { x: left + width / 2, y: top + height / 2, zoom: 1 };
  const view = figure.view = { ...(earlier?.view ?? whole) };
  const unitsPerPixel = () => Math.max(width / canvas.clientWidth, height / canvas.clientHeight) / view.zoom;
  let drag = null, painted = { ...view }, settling;

  // Pixels from the middle of the canvas.
  function offsetOf(event) {
    const box = canvas.getBoundingClientRect();
    return [event.clientX - box.left - box.width / 2, event.clientY - box.top - box.height / 2];
  }

  function draw() {
    const [w, h] = [width / view.zoom, height / view.zoom];
    svg.setAttribute('viewBox', `${view.x - w / 2} ${view.y - h / 2} ${w} ${h}`);
    svg.style.transform = '';
    svg.style.setProperty('--pixel', unitsPerPixel());
    svg.classList.add('live');
    painted = { ...view };
    clearTimeout(settling);
    canvas.classList.toggle('zoomed', view.zoom > 1);
    tip.hidden = true;
    drawNames();
  }

  // During a gesture the picture that is already painted only slides and scales, so the cost does not grow with the feeder.
  function preview() {
    const unit = unitsPerPixel();
    svg.style.transform =
      `translate(${(painted.x - view.x) / unit}px, ${(painted.y - view.y) / unit}px) scale(${view.zoom / painted.zoom})`;
    tip.hidden = true;
  }

  // Names appear once few enough buses are in sight, and only where they do not collide.
  function drawNames() {
    const unit = unitsPerPixel(), placed = [];
    const seen = buses.filter(([x, y]) =>
      Math.abs(x - view.x) < canvas.clientWidth * unit / 2 && Math.abs(y - view.y) < canvas.clientHeight * unit / 2);
    const room = MOST_NAMES * Math.min(1, canvas.clientWidth / 900);
    for (const [x, y, name] of seen.length > room ? [] : seen) {
      const length = (name.length * 6.5 + 6) * unit, atEdge = x + length > view.x + canvas.clientWidth * unit / 2;
      const start = atEdge ? x - length : x;
      const overlaps = other => start < other.start + other.length && other.start < start + length;
      if (placed.some(other => Math.abs(other.y - y) < 12 * unit && overlaps(other))) continue;
      const text = document.createElementNS(svg.namespaceURI, 'text');
      text.setAttribute('transform', `translate(${x} ${y}) scale(${unit})`);
      text.setAttribute('x', atEdge ? -5 : 5);
      text.setAttribute('y', -9);
      text.setAttribute('text-anchor', atEdge ? 'end' : 'start');
      text.textContent = name;
      placed.push({ start, y, length, text });
    }
    svg.querySelector('.names').replaceChildren(...placed.map(label => label.text));
  }

  function pan(dx, dy) {
    const unit = unitsPerPixel();
    view.x = Math.min(Math.max(view.x + dx * unit, left), left + width);
    view.y = Math.min(Math.max(view.y + dy * unit, top), top + height);
  }

  function zoom(factor, [dx, dy] = [0, 0]) {
    const before = unitsPerPixel();
    view.zoom = Math.min(Math.max(view.zoom * factor, 1), MOST_ZOOM);
    const share = before / unitsPerPixel() - 1;
    pan(dx * share, dy * share);
    if (view.zoom === 1) Object.assign(view, whole);
  }

  function busAt(event) {
    const unit = unitsPerPixel(), [dx, dy] = offsetOf(event), x = view.x + dx * unit, y = view.y + dy * unit;
    let nearest = null, least = HIT_PIXELS * unit;
    for (const bus of buses) {
      const distance = Math.hypot(bus[0] - x, bus[1] - y);
      if (distance < least) [nearest, least] = [bus, distance];
    }
    return nearest;
  }

  function showTip(event) {
    const bus = event.target === canvas ? busAt(event) : null, [dx, dy] = offsetOf(event);
    canvas.classList.toggle('on-bus', Boolean(bus));
    tip.hidden = !bus;
    if (!bus) return;
    tip.textContent = `Bus ${bus[2]}\n${bus[3]}`;
    tip.style.left = `${canvas.clientWidth / 2 + dx + (dx > 0 ? -12 - tip.offsetWidth : 12)}px`;
    tip.style.top = `${canvas.clientHeight / 2 + dy + (dy > 0 ? -12 - tip.offsetHeight : 12)}px`;
  }

  // Lights a bus's path to the source and the place of its limit, or with null puts them out.
  function choose(bus) {
    const dot = at => at ? `M${at[0]} ${at[1]}h.01` : '';
    const shape = (selector, d) => svg.querySelectorAll(selector).forEach(path => path.setAttribute('d', d));
    let way = bus ? `M${bus[0]} ${bus[1]}` : '';
    for (let at = buses[bus?.[4]]; at; at = buses[at[4]])
      way += 'schematic' in figure.dataset ? `H${at[0]}V${at[1]}` : `L${at[0]} ${at[1]}`;
    shape('.lit', way);
    shape('.marked', dot(bus));
    shape('.limit-ring', dot(buses[bus?.[5]]));
    const panel = figure.querySelector('.chosen'), name = document.createElement(figure.dataset.busLink ? 'a' : 'strong');
    figure.chosenName = bus?.[2];
    panel.hidden = !bus;
    if (!bus) return;
    name.textContent = `Bus ${bus[2]}`;
    if (figure.dataset.busLink) name.href = `${figure.dataset.busLink}&bus=${encodeURIComponent(bus[2])}`;
    panel.replaceChildren(name, `\n${bus[3]}`);
  }

  canvas.addEventListener('pointerdown', event => {
    if (event.target !== canvas || event.button !== 0) return;
    drag = { x: event.clientX, y: event.clientY, pixels: 0 };
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener('pointermove', event => {
    if (!drag) return showTip(event);
    const [dx, dy] = [event.clientX - drag.x, event.clientY - drag.y];
    drag = { x: event.clientX, y: event.clientY, pixels: drag.pixels + Math.hypot(dx, dy) };
    pan(-dx, -dy);
    preview();
  });
  canvas.addEventListener('pointerup', event => {
    if (!drag) return;
    const clicked = drag.pixels <= DRAG_PIXELS;
    drag = null;
    draw();
    if (clicked) choose(busAt(event));
  });
  canvas.addEventListener('pointercancel', () => { drag = null; draw(); });
  canvas.addEventListener('pointerleave', () => { tip.hidden = true; });

  // The wheel scrolls the page, unless the diagram has been clicked. A pinch on a touchpad arrives with Ctrl.
  canvas.addEventListener('wheel', event => {
    if (!event.ctrlKey && !event.metaKey && document.activeElement !== canvas) return;
    event.preventDefault();
    zoom(Math.exp(-Math.max(-40, Math.min(40, event.deltaY)) / 150), offsetOf(event));
    preview();
    clearTimeout(settling);
    settling = setTimeout(draw, SETTLE_MS);
  }, { passive: false });
  canvas.addEventListener('keydown', event => {
    const step = { ArrowLeft: [-80, 0], ArrowRight: [80, 0], ArrowUp: [0, -80], ArrowDown: [0, 80] }[event.key];
    const factor = { '+': 1.6, '=': 1.6, '-': 0.625, '0': 0 }[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey || (!step && factor === undefined)) return;
    event.preventDefault();
    if (step) pan(...step);
    else zoom(factor);
    draw();
  });
  for (const button of figure.querySelectorAll('[data-zoom]'))
    button.addEventListener('click', () => { zoom(Number(button.dataset.zoom)); draw(); });
  if (earlier?.chosenName) choose(buses.find(bus => bus[2] === earlier.chosenName));
  // At once, or a diagram that replaces a zoomed one would show the whole feeder until the observer's first call.
  if (canvas.clientWidth > 0) draw();
  new ResizeObserver(() => canvas.clientWidth > 0 && draw()).observe(canvas);
}

for (const figure of document.querySelectorAll('.diagram:not(.still)')) setUpDiagram(figure);
document.addEventListener('swapped', ({ target, detail: replaced }) => {
  for (const figure of target.querySelectorAll('.diagram')) setUpDiagram(figure, replaced.querySelector('.diagram'));
});
