// The fleet's map. Leaflet pans and zooms, and the lines are painted on its tiles, so a gesture only moves finished pictures.
// From afar each feeder is an outline; once it is large on the screen, its every bus is fetched, or read from this page.
// Positions are kept as Leaflet's pixels at zoom 0, which makes painting a multiplication.

const TILE = 512, PIXELS_PER_CELL = 3.5, HIT_PIXELS = 12, STROKES_AT_ONCE = 400;
const MOST_LOADED = 200, MOST_FETCHES = 3, MOST_LABELS = 40, MOST_FOUND = 8;
const byId = id => document.getElementById(id);

function element(tag, text, properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
}

function setUpMap(data) {
  const { feeders, isGeographic } = data;
  const map = L.map('map', { crs: isGeographic ? L.CRS.EPSG3857 : L.CRS.Simple, maxZoom: 22, zoomSnap: 0.25, fadeAnimation: false });
  const extreme = (pick, side) => feeders.reduce((best, feeder) => pick(best, feeder.bounds[side]), feeders[0].bounds[side]);
  const [west, north] = [extreme(Math.min, 0), extreme(Math.max, 3)];
  const span = Math.max(extreme(Math.max, 2) - west, north - extreme(Math.min, 1)) || 1;
  const project = (x, y) => isGeographic ? map.project([y, x], 0) : L.point((x - west) / span * 256, (north - y) / span * 256);
  const latLngAt = (lines, point) => map.unproject([lines.px[point], lines.py[point]], 0);
  const boundsOf = some => L.latLngBounds(some.flatMap(({ box }) => [map.unproject(box.min, 0), map.unproject(box.max, 0)]));
  const layer = () => byId('map-layer').selectedIndex;

  function place(feeder, lines) {
    const [left, bottom, right, top] = feeder.bounds;
    [lines.px, lines.py] = [new Float64Array(lines.x.length), new Float64Array(lines.x.length)];
    for (let point = 0; point < lines.x.length; point++) {
      const at = project(left + (right - left) * lines.x[point] / data.steps, bottom + (top - bottom) * lines.y[point] / data.steps);
      [lines.px[point], lines.py[point]] = [at.x, at.y];
    }
    return lines;
  }

  for (const [index, feeder] of feeders.entries()) {
    const [left, bottom, right, top] = feeder.bounds, box = L.bounds(project(left, bottom), project(right, top));
    Object.assign(feeder, { index, box, size: Math.max(box.getSize().x, box.getSize().y) });
    place(feeder, feeder.outline);
  }

  // ---- Painting

  const isNear = (feeder, zoom) => feeder.size * 2 ** zoom > PIXELS_PER_CELL * data.cellsAcross;
  const linesOf = (feeder, zoom) => (isNear(feeder, zoom) && feeder.whole) || feeder.outline;

  // Classes are painted in their order, so that trouble lies on top. Class 0 is what has no figure.
  function colouring() {
    const chosen = layer(), { thresholds, colours } = data.capacity;
    if (chosen < 0) return { colours: ['#0f5f7a'], classOf: () => 0 };
    if (byId('map-colour').value === 'limit')
      return {
        colours: [data.unknown, ...data.limits.map(limit => limit.colour)],
        classOf: (lines, at) => (lines.limits[chosen][at] ?? -1) + 1,
      };
    const below = kw => kw < 0 ? 0 : thresholds.reduce((count, threshold) => count + (kw < threshold), 0);
    return {
      colours: [data.unknown, ...colours.toReversed()],
      classOf: (lines, at) => lines.kw[chosen][at] === null ? 0 : 1 + below(lines.kw[chosen][at]),
    };
  }

  function* draw(pen, { x, y, z }) {
    const scale = 2 ** z, [left, top] = [x * TILE, y * TILE], edge = 6;
    const area = L.bounds([(left - edge) / scale, (top - edge) / scale], [(left + TILE + edge) / scale, (top + TILE + edge) / scale]);
    const { colours, classOf } = colouring(), groups = [];
    for (const feeder of feeders.filter(each => each.box.intersects(area))) {
      const lines = linesOf(feeder, z), { px, py, parents, weights } = lines;
      for (let point = 0; point < parents.length; point++) {
        const from = parents[point];
        if (from < 0 || Math.max(px[from], px[point]) < area.min.x || Math.min(px[from], px[point]) > area.max.x
          || Math.max(py[from], py[point]) < area.min.y || Math.min(py[from], py[point]) > area.max.y) continue;
        (groups[(2 - weights[point]) * colours.length + classOf(lines, point)] ??= [])
          .push(px[from] * scale - left, py[from] * scale - top, px[point] * scale - left, py[point] * scale - top);
      }
    }
    const heavy = Math.min(5, Math.max(1.5, Math.log2(typicalSize * scale) * 0.6 - 2));
    pen.lineCap = heavy > 3 ? 'round' : 'square';
    for (const [key, ends] of groups.entries()) {
      if (!ends) continue;
      pen.strokeStyle = colours[key % colours.length];
      pen.lineWidth = heavy * [0.3, 0.5, 1][Math.floor(key / colours.length)];
      for (let at = 0; at < ends.length; at += 4) {
        pen.beginPath();
        pen.moveTo(ends[at], ends[at + 1]);
        pen.lineTo(ends[at + 2], ends[at + 3]);
        pen.stroke();
        if (at % (4 * STROKES_AT_ONCE) === 0) yield;
      }
    }
  }

  const typicalSize = feeders.map(feeder => feeder.size).sort((a, b) => a - b)[feeders.length >> 1] || 1;
  const painter = new Painter(TILE), painted = new Map();
  const Lines = L.GridLayer.extend({
    createTile(coordinates, done) {
      const canvas = document.createElement('canvas');
      const showOnce = () => { done?.(null, canvas); done = null; };
      painted.set(canvas, () => painter.add(canvas, pen => draw(pen, coordinates), showOnce));
      painted.get(canvas)();
      return canvas;
    },
  });
  const repaint = () => painted.forEach(paint => paint());

  // ---- A feeder's every bus

  const loaded = [];
  const complain = message => Object.assign(byId('toast'), { textContent: message, hidden: !message });

  async function ask(path, query) {
    const response = await fetch(`${data.address}/${path}?${new URLSearchParams(query)}`).catch(() => null);
    if (!response?.ok || response.redirected) throw new Error('The server did not send a part of the map. Reload the page.');
    return response.json();
  }

  function load(feeder) {
    const read = async () => data.address ? ask('feeder', { feeder: feeder.name }) : JSON.parse(byId(`feeder-${feeder.index}`).text);
    return feeder.loading ??= read().then(lines => {
      if (loaded.push(feeder) > MOST_LOADED) Object.assign(loaded.shift(), { whole: null, loading: null });
      return feeder.whole = place(feeder, lines);
    }, error => {
      feeder.loading = null;
      throw error;
    });
  }

  let latestView = 0;
  async function loadVisible() {
    const zoom = map.getZoom(), view = ++latestView, { min, max } = map.getPixelBounds();
    const seen = L.bounds(min.divideBy(2 ** zoom), max.divideBy(2 ** zoom));
    const wanted = feeders.filter(feeder => feeder.box.intersects(seen) && isNear(feeder, Math.round(zoom)))
      .slice(0, MOST_LOADED).filter(feeder => !feeder.whole);
    const any = wanted.length > 0;
    byId('map').dataset.state = 'loading';
    await Promise.all(Array.from({ length: MOST_FETCHES }, async () => {
      while (wanted.length > 0 && view === latestView) await load(wanted.pop());
    })).catch(error => complain(error.message));
    if (any) repaint();
    await painter.finished();
    if (view === latestView) byId('map').dataset.state = 'ready';
  }

  // ---- Choosing a bus

  const lit = L.polyline([], { color: '#1a73e8', weight: 12, opacity: 0.3, interactive: false });

  function show(feeder, lines, point) {
    const content = element('div', ''), table = element('table', ''), way = [], link = data.layers[layer()]?.busLink;
    const title = element(link ? 'a' : 'strong', `Bus ${lines.names[point]}`);
    if (link) title.href = `${link}&${new URLSearchParams({ feeder: feeder.name, bus: lines.names[point] })}`;
    for (const [index, { label }] of data.layers.entries()) {
      const kw = lines.kw[index][point], limit = data.limits[lines.limits[index][point]]?.label;
      table.insertRow().append(
        element('th', label), element('td', kw === null ? 'not assessed' : kw < 0 ? 'unlimited' : `${kw.toLocaleString('en')} kW`),
        element('td', kw === null || kw < 0 ? '' : limit));
    }
    const where = [`Feeder ${feeder.name}`, feeder.substation, lines.kinds[lines.kindOf[point]]].filter(Boolean).join(' · ');
    content.append(title, element('div', where), table);
    for (let at = point; at >= 0; at = lines.parents[at]) way.push(latLngAt(lines, at));
    L.popup({ maxWidth: Math.min(380, map.getSize().x - 70) }).setLatLng(way[0]).setContent(content).openOn(map);
    lit.setLatLngs(way).addTo(map);
  }

  async function chooseAt(latLng) {
    const at = map.project(latLng, 0), reach = HIT_PIXELS / 2 ** map.getZoom();
    const around = L.bounds(at.subtract([reach, reach]), at.add([reach, reach]));
    let best = null, least = reach;
    for (const feeder of feeders.filter(each => each.box.intersects(around)).slice(0, 2 * MOST_FOUND)) {
      const lines = await load(feeder), pointAt = point => L.point(lines.px[point], lines.py[point]);
      lines.parents.forEach((from, point) => {
        const distance = from < 0 ? Infinity : L.LineUtil.pointToSegmentDistance(at, pointAt(from), pointAt(point));
        if (distance < least) [best, least] = [[feeder, lines, point], distance];
      });
    }
    if (best) show(...best);
  }

  // ---- Substations

  const substations = [...Map.groupBy(feeders, feeder => feeder.substation ?? feeder)]
    .map(([, own]) => ({ name: own[0].substation ?? own[0].name, own, at: latLngAt(own[0].outline, 0) }));
  const fit = some => map.fitBounds(boundsOf(some), { padding: [24, 24], animate: false, maxZoom: isGeographic ? 19 : 22 });

  function labelSubstations() {
    const seen = substations.filter(({ at }) => map.getBounds().contains(at));
    byId('map').classList.toggle('crowded', seen.length > MOST_LABELS);
  }

  // ---- Search

  async function findBuses(text) {
    if (data.address) return ask('buses', { q: text });
    const found = [];
    for (const feeder of feeders) {
      const json = byId(`feeder-${feeder.index}`).text;
      feeder.names ??= JSON.parse(json.slice(json.indexOf('"names":') + 8, json.lastIndexOf(',"kinds":')));
      for (const bus of feeder.names) if (bus.toLowerCase().includes(text)) found.push({ feeder: feeder.name, bus });
    }
    return found.sort((a, b) => a.bus.length - b.bus.length);
  }

  async function goToBus(feeder, bus) {
    const lines = await load(feeder), point = lines.names.indexOf(bus);
    map.setView(latLngAt(lines, point), Math.min(map.getBoundsZoom(boundsOf([feeder])) + 1, isGeographic ? 19 : 22), { animate: false });
    show(feeder, lines, point);
  }

  async function search() {
    const text = byId('map-search').value.trim().toLowerCase(), list = byId('map-found');
    const matching = all => all.filter(({ name }) => name.toLowerCase().includes(text)).sort((a, b) => a.name.length - b.name.length);
    const named = new Map(feeders.map(feeder => [feeder.name, feeder]));
    const found = !text ? [] : [
      ...matching(substations.filter(({ own }) => own[0].substation)).map(({ name, own }) => [`Substation ${name}`, () => fit(own)]),
      ...matching(feeders).map(feeder => [`Feeder ${feeder.name}`, () => fit([feeder])]),
    ].slice(0, MOST_FOUND).concat((await findBuses(text)).filter(({ feeder }) => named.has(feeder)).slice(0, MOST_FOUND)
      .map(({ feeder, bus }) => [`Bus ${bus}, on ${feeder}`, () => goToBus(named.get(feeder), bus)]));
    if (text !== byId('map-search').value.trim().toLowerCase()) return;
    list.replaceChildren(...found.map(([label, go]) => {
      const item = element('li', '');
      item.append(element('button', label, { onclick: guarded(() => { list.hidden = true; byId('map').focus(); return go(); }) }));
      return item;
    }));
    if (found.length === 0) list.append(element('li', 'Nothing on the map has such a name.'));
    list.hidden = !text;
  }

  // ---- Wiring

  const guarded = action => async (...values) => {
    try {
      await action(...values);
    } catch (error) {
      complain(error.message);
    }
  };
  map.attributionControl.setPrefix('Leaflet');
  map.on('moveend', () => { labelSubstations(); loadVisible(); }).on('popupclose', () => lit.remove());
  map.on('click', guarded(event => chooseAt(event.latlng)));
  fit(feeders);
  map.setMinZoom(Math.max(0, Math.floor(map.getZoom()) - 2));
  if (data.tiles.url) {
    const attribution = element('span', data.tiles.credit ?? '').innerHTML;
    L.tileLayer(data.tiles.url, { attribution, opacity: 0.6, maxZoom: 22, maxNativeZoom: 19, referrerPolicy: 'origin' }).addTo(map);
  }
  new Lines({ tileSize: TILE, noWrap: true, updateWhenZooming: false, keepBuffer: 1, zIndex: 2 })
    .on('tileunload', ({ tile }) => { painted.delete(tile); painter.drop(tile); }).addTo(map);
  if (isGeographic) L.control.scale().addTo(map);
  for (const { name, own, at } of substations) {
    const icon = L.divIcon({ className: 'substation', iconSize: [12, 12], html: element('span', name) });
    L.marker(at, { icon, keyboard: false, title: name }).on('click', () => fit(own)).addTo(map);
  }
  for (const id of ['map-layer', 'map-colour']) {
    byId(id).addEventListener('change', () => {
      for (const legend of ['capacity', 'limit']) byId(`legend-${legend}`).hidden = byId('map-colour').value !== legend;
      repaint();
      loadVisible();
    });
  }
  let typing;
  byId('map-search').addEventListener('input', () => { clearTimeout(typing); typing = setTimeout(guarded(search), 200); });
  byId('map-search').addEventListener('keydown', guarded(async ({ key }) => {
    if (key !== 'Enter') return;
    clearTimeout(typing);
    await search();
    byId('map-found').querySelector('button')?.click();
  }));
}

if (byId('map-data')) setUpMap(JSON.parse(byId('map-data').text));
