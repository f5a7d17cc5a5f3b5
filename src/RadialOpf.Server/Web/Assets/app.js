// Every page works without this script. It adds pan and zoom to diagrams, and updates parts of a page in place: it fetches the
// same URL that a link or a form would have opened, and swaps in the elements marked data-region.

const all = (selector, root = document) => [...root.querySelectorAll(selector)];

// ---- Diagrams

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
    canvas.classList.toggle('on-bus', Boolean(bus && figure.dataset.busLink));
    tip.hidden = !bus;
    if (!bus) return;
    tip.textContent = `Bus ${bus[2]}\n${bus[3]}`;
    tip.style.left = `${canvas.clientWidth / 2 + dx + (dx > 0 ? -12 - tip.offsetWidth : 12)}px`;
    tip.style.top = `${canvas.clientHeight / 2 + dy + (dy > 0 ? -12 - tip.offsetHeight : 12)}px`;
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
    const bus = drag.pixels > DRAG_PIXELS ? null : busAt(event);
    drag = null;
    draw();
    if (bus && figure.dataset.busLink) location.assign(`${figure.dataset.busLink}&bus=${encodeURIComponent(bus[2])}`);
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
  for (const button of all('[data-zoom]', figure))
    button.addEventListener('click', () => { zoom(Number(button.dataset.zoom)); draw(); });
  // At once, or a diagram that replaces a zoomed one would show the whole feeder until the observer's first call.
  if (canvas.clientWidth > 0) draw();
  new ResizeObserver(() => canvas.clientWidth > 0 && draw()).observe(canvas);
}

// ---- Updating in place

const regions = () => all('[data-region][id]');
const served = new Map(regions().map(region => [region.id, region.outerHTML]));
const toast = document.getElementById('toast');
let latest = new AbortController();

function complain(message) {
  toast.textContent = message ?? '';
  toast.hidden = !message;
}

// Null when the server sent the browser elsewhere, as it does when a study ends or a sign-in lapses.
async function fetchPage(url, options) {
  const response = await fetch(url, options).catch(error => {
    throw error.name === 'AbortError' ? error : new Error('The server is not answering. What you see may be out of date.');
  });
  if (response.redirected) {
    location.assign(response.url);
    return null;
  }
  const page = new DOMParser().parseFromString(await response.text(), 'text/html');
  if (!response.ok && !page.getElementById('refusal'))
    throw new Error(page.getElementById('error')?.textContent ?? `The server answered ${response.status}.`);
  return page;
}

function swap(region, fresh) {
  const controls = root => all('a, button, [tabindex]', root);
  const name = control => control.getAttribute('aria-label') ?? control.textContent;
  const focused = controls(region).find(control => control === document.activeElement);
  served.set(region.id, fresh.outerHTML);
  region.replaceWith(fresh);
  for (const figure of all('.diagram', fresh)) setUpDiagram(figure, region.querySelector('.diagram'));
  if (!focused) return;
  const same = controls(fresh).find(control => name(control) === name(focused));
  (same ?? controls(fresh)[0])?.focus({ preventScroll: true });
}

async function refresh(url) {
  latest.abort();
  const { signal } = latest = new AbortController();
  const busy = document.getElementById(url.hash.slice(1));
  busy?.setAttribute('aria-busy', 'true');
  try {
    const page = await fetchPage(url, { signal });
    if (!page) return;
    for (const region of regions()) {
      const fresh = page.getElementById(region.id);
      if (fresh && fresh.outerHTML !== served.get(region.id)) swap(region, fresh);
    }
    history.replaceState(null, '', url.pathname + url.search);
    complain(null);
  } catch (error) {
    if (signal.aborted) return;
    complain(error.message);
  }
  for (const region of all('[aria-busy]')) region.removeAttribute('aria-busy');
}

// The page's present URL has the rest of the state: a form's hidden fields date from when the page was opened.
function submitInPlace(form) {
  const url = new URL(location.href);
  url.hash = new URL(form.action).hash;
  url.searchParams.delete('page');
  for (const field of all('select, input:not([type=hidden])', form)) {
    if (field.value) url.searchParams.set(field.name, field.value);
    else url.searchParams.delete(field.name);
  }
  return refresh(url);
}

// Sent from here, a refused study keeps its chosen files.
async function upload(form) {
  const button = form.querySelector('button'), label = button.textContent;
  [button.disabled, button.textContent] = [true, 'Uploading and checking…'];
  try {
    const page = await fetchPage(form.action, { method: 'POST', body: new FormData(form) });
    if (!page) return;
    document.getElementById('refusal').replaceWith(page.getElementById('refusal'));
    selectLine(form.elements.study, /study\.yaml, line (\d+)/.exec(document.getElementById('refusal').textContent)?.[1]);
    scrollTo(0, 0);
    complain(null);
  } catch (error) {
    complain(error.message);
  }
  [button.disabled, button.textContent] = [false, label];
}

function selectLine(editor, number) {
  if (!number) return;
  const lines = editor.value.split('\n'), end = lines.slice(0, number).join('\n').length;
  editor.focus();
  editor.setSelectionRange(end - (lines[number - 1]?.length ?? 0), end);
}

// While the study still lists the starter's built-in feeders, the chosen files take their place.
function listFeeders(form) {
  const paths = [...form.elements.files.files, ...form.elements.folder.files].map(file => file.webkitRelativePath || file.name);
  const scripts = paths.filter(path => /\.dss$/i.test(path)), masters = scripts.filter(path => /master[^/]*$/i.test(path));
  const folderOf = path => path.replace(/[^/]*$/, '');
  const inModel = path => folderOf(path) && scripts.some(script => folderOf(script) === folderOf(path));
  const others = paths.filter(path => /\.(json|m)$/i.test(path) && !inModel(path));
  const feeders = [...others, ...(scripts.length === 1 ? scripts : masters)];
  const listed = feeders.map(path => `  - ${JSON.stringify(path)}\n`).join('');
  const editor = form.elements.study, earlier = editor.dataset.listed ?? /^(  - builtin:.*\n)+/m.exec(editor.defaultValue)?.[0];
  if (!listed || !earlier || !editor.value.includes(earlier)) return;
  editor.value = editor.value.replace(earlier, () => editor.dataset.listed = listed);
}

async function load(section) {
  try {
    const page = await fetchPage(section.dataset.load);
    if (page) section.replaceWith(page.getElementById(section.id));
  } catch (error) {
    section.querySelector('.loading').textContent = error.message;
    section.querySelector('.loading').classList.remove('loading');
  }
}

function poll() {
  const live = document.querySelector('[data-poll]');
  if (!live) return;
  setTimeout(async () => {
    if (!document.hidden) await refresh(new URL(location.pathname + location.search, location.href));
    poll();
  }, Number(live.dataset.poll));
}

document.addEventListener('click', event => {
  const link = event.target.closest('a[data-refresh]');
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  const url = new URL(link.href), part = url.hash.slice(1);
  refresh(url).then(() => document.getElementById(part)?.scrollIntoView({ block: 'nearest' }));
});
document.addEventListener('submit', event => {
  const send = 'refresh' in event.target.dataset ? submitInPlace : 'upload' in event.target.dataset ? upload : null;
  if (!send) return;
  event.preventDefault();
  send(event.target);
});
let typing;
document.addEventListener('input', async ({ target }) => {
  if (target.dataset.fills && target.files[0]) document.getElementById(target.dataset.fills).value = await target.files[0].text();
  if (target.type === 'file' && target.name) listFeeders(target.form);
  if (!target.form || !('instant' in target.form.dataset)) return;
  clearTimeout(typing);
  typing = setTimeout(() => target.form.requestSubmit(), target.type === 'search' ? 200 : 0);
});

for (const figure of all('.diagram')) setUpDiagram(figure);
all('[data-load]').forEach(load);
poll();
