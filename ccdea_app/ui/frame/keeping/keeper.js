// Keeps a tab's work in the browser. exchange.py calls this on every run of the page.
//
// IndexedDB holds one record for each tab, and one copy of each file or table that records use.
// sessionStorage holds a note of the tab's record. localStorage holds a token that changes when the
// user deletes the data, so that the other tabs notice.

const NOTE = "ccdea-tab";
const FORGOTTEN = "ccdea-forgotten";
const STORES = ["records", "parts"];
const KEPT_FOR = 30 * 24 * 3600 * 1000;

const attempt = (action) => {
  try {
    return action();
  } catch {
    return null;
  }
};
const lastForgotten = () => attempt(() => localStorage.getItem(FORGOTTEN));
const newId = () => crypto.getRandomValues(new Uint32Array(3)).join("-");

// ---- The tab's note. If storage is blocked it goes in `window.name`, which survives a reload.

function writeNote(changes) {
  note = { ...changes, forgotten };
  const text = JSON.stringify(note);
  try {
    sessionStorage.setItem(NOTE, text);
    if (window.name.startsWith(NOTE)) window.name = "";
  } catch {
    window.name = NOTE + text;
  }
}

function readNote() {
  const named = window.name.startsWith(NOTE) && window.name.slice(NOTE.length);
  const found = attempt(() => JSON.parse(named || sessionStorage.getItem(NOTE)));
  return found && (!forgotten || found.forgotten === forgotten) ? found : {};
}

let forgotten = lastForgotten();
const arrival = readNote();
let note = arrival;
// A duplicated tab starts with a copy of the note, so only a reload reuses the same record.
const reloaded = arrival.left && performance.getEntriesByType("navigation")[0]?.type === "reload";
let id = reloaded && typeof arrival.id === "string" ? arrival.id : newId();

// The work is in memory too, for a new session in a page that could not store it.
const parts = new Map();
const fresh = new Set();
let held = null;
let stored = null;
let refused = false;
let leaving = false;
let latest = null;
let answered = null;
let database = null;
let queue = Promise.resolve();

// ---- The database

const result = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

async function connect() {
  const opening = indexedDB.open("ccdea", 1);
  opening.onupgradeneeded = () => STORES.map((name) => opening.result.createObjectStore(name));
  const opened = await result(opening);
  opened.onclose = opened.onversionchange = () => {
    opened.close();
    database = null;
  };
  return opened;
}

async function transact(mode, action) {
  database ??= await connect();
  const transaction = database.transaction(STORES, mode);
  const ended = new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error);
  });
  const stores = STORES.map((name) => transaction.objectStore(name));
  return (await Promise.all([action(...stores), ended]))[0];
}

const namesIn = (record) => (Array.isArray(record?.parts) ? record.parts.map(String) : []);

// Deletes records that are old or were written as the data were being forgotten, and the parts that
// no record names. Returns the other records by id.
async function tidy(records, partStore) {
  const [ids, all, names] = await Promise.all(
    [records.getAllKeys(), records.getAll(), partStore.getAllKeys()].map(result),
  );
  const kept = new Map(ids.map((key, at) => [key, all[at]]));
  for (const [key, record] of kept) {
    if (Date.now() - record?.time > KEPT_FOR || (forgotten && record?.forgotten !== forgotten)) {
      records.delete(key);
      kept.delete(key);
    }
  }
  const used = new Set([...kept.values()].flatMap(namesIn));
  for (const name of names) if (!used.has(name)) partStore.delete(name);
  return kept;
}

async function store(record) {
  const write = (names) =>
    transact("readwrite", (records, partStore) => {
      for (const name of names) partStore.put(parts.get(name), name);
      records.put(record, id);
      // Commit now, because a reload would abort a transaction that is still open.
      records.transaction.commit();
    });
  // What the server has just sent replaces a stored copy, which may be damaged.
  await write(record.parts.filter((name) => fresh.delete(name)));
  const present = await transact("readonly", (_, partStore) => result(partStore.getAllKeys()));
  if (leaveIfForgotten()) return;
  const absent = record.parts.filter((name) => !present.includes(name));
  if (absent.length) await write(absent);
  await transact("readwrite", tidy);
}

function load(record) {
  return transact("readonly", async (_, partStore) => {
    for (const name of namesIn(record)) parts.set(name, await result(partStore.get(name)));
  });
}

// ---- Answering the server's request for stored work

function contents(record, most) {
  const texts = namesIn(record).map((name) => [name, String(parts.get(name))]);
  const text = String(record?.document);
  const length = texts.reduce((sum, [, part]) => sum + part.length, text.length);
  return length > most + 100
    ? { document: "" }
    : { document: text, parts: Object.fromEntries(texts) };
}

function offerFrom(kept) {
  const own = [...kept].filter(([, record]) => record?.title && record.document);
  own.sort(([, a], [, b]) => b.time - a.time);
  const [key, record] = own.find(([key]) => key === arrival.id) ?? own[0] ?? [];
  const style = { day: "numeric", month: "long", hour: "2-digit", minute: "2-digit" };
  return (
    record && {
      id: key,
      title: record.title,
      when: new Date(record.time).toLocaleString("en-GB", style),
    }
  );
}

async function answer({ offer, link, most }) {
  if (!offer && held) return held.document ? contents(held, most) : { news: "lost" };
  const found = await transact("readwrite", tidy).catch(() => null);
  if (found) setCookie(found.size ? KEPT_FOR : 0);
  const kept = found ?? new Map();
  const key = offer ?? note.id;
  const record = kept.get(key);
  // If the user opened a different link, the link wins over the stored work.
  const wanted = offer || !link || link === note.link;
  if (wanted && kept.has(key) && record?.document !== "") {
    await load(record).catch(() => null);
    return {
      ...contents(record, most),
      news: !offer && note.time > record?.time ? "behind" : undefined,
    };
  }
  const lost = wanted && note.own ? "lost" : note.news;
  return { news: offer ? "gone" : lost, offer: offerFrom(kept) };
}

// ---- Keeping and forgetting

function setCookie(lifetime) {
  attempt(() => {
    document.cookie = `${latest.data.cookie}=1; path=/; max-age=${lifetime / 1000}; samesite=strict`;
  });
}

async function keep(work) {
  if (work.parts.some((name) => !parts.has(name))) return latest.setTriggerValue("missing", true);
  if (work.document === stored) return;
  held = { ...work, time: Date.now(), forgotten };
  setCookie(KEPT_FOR);
  writeNote({ id, time: held.time, link: work.link, own: Boolean(work.title) });
  const failed = await store(held).then(
    () => false,
    () => true,
  );
  if (!failed && !leaving) setCookie(KEPT_FOR); // a new tab may have found nothing just before
  stored = failed || !work.document ? null : work.document;
  if (failed !== refused) latest.setStateValue("refused", (refused = failed));
  const wanted = [...held.parts, ...namesIn(latest.data.work)];
  for (const name of parts.keys()) if (!wanted.includes(name)) parts.delete(name);
}

// Loading the page afresh ends its session, which would otherwise write the work back.
function leave(news) {
  leaving = true;
  writeNote({ news });
  location.replace(location.pathname + (held ? "" : location.search));
}

function leaveIfForgotten() {
  const now = lastForgotten();
  if (!leaving && now && now !== forgotten) {
    forgotten = now;
    leave("forgotten");
  }
  return leaving;
}

async function forget() {
  leaving = true;
  forgotten = newId();
  attempt(() => localStorage.setItem(FORGOTTEN, forgotten));
  setCookie(0);
  const clear = (...stores) => stores.map((each) => each.clear());
  // A browser that blocks storage has nothing to clear.
  const blocked = (error) => error?.name === "SecurityError";
  leave(
    (await transact("readwrite", clear).then(() => true, blocked)) ? "forgotten" : "unforgotten",
  );
}

async function step(run) {
  if (run !== latest || leaveIfForgotten()) return;
  const { question, work } = run.data;
  if (run.data.forget) return forget();
  if (question) {
    if (answered?.id !== question.id) answered = { ...(await answer(question)), id: question.id };
    const hasContent = "document" in answered || answered.news || answered.offer;
    if (hasContent || question.waiting) return run.setTriggerValue("answer", answered);
  } else {
    answered = null;
  }
  if (work) return keep(work);
  // The tab now shows a sample. Its earlier record stays, to be offered.
  if (note.id || note.news) writeNote({});
  [id, held, stored] = [newId(), null, null];
}

addEventListener("storage", leaveIfForgotten);
addEventListener("pagehide", () => note.id && writeNote({ ...note, left: true }));
addEventListener(
  "pageshow",
  () => leaveIfForgotten() || (note.id && writeNote({ ...note, left: false })),
);
addEventListener("beforeunload", (event) => {
  if (!leaving && held?.title && (refused || !held.document)) event.preventDefault();
});

export default function (run) {
  latest = run;
  for (const [name, text] of Object.entries(run.data.parts)) {
    parts.set(name, text);
    fresh.add(name);
  }
  queue = queue.then(() => step(run)).catch(console.error);
}
