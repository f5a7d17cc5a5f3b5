// Every page works without this script. It updates parts of a page in place: it fetches the same URL that a link or a form
// would have opened, and swaps in the elements marked data-region.

const all = (selector, root = document) => [...root.querySelectorAll(selector)];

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
  fresh.dispatchEvent(new CustomEvent('swapped', { bubbles: true, detail: region }));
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
    if (field.value && (field.type !== 'checkbox' || field.checked)) url.searchParams.set(field.name, field.value);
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
    const line = /study\.yaml, line (\d+)/.exec(document.getElementById('refusal').textContent)?.[1];
    if (form.elements.study) selectLine(form.elements.study, line);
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
  if (target.type === 'file' && target.name && target.form.elements.study) listFeeders(target.form);
  if (!target.form || !('instant' in target.form.dataset)) return;
  clearTimeout(typing);
  typing = setTimeout(() => target.form.requestSubmit(), target.type === 'search' ? 200 : 0);
});

all('[data-load]').forEach(load);
poll();
