// The browser's database. A record is one page's work, and records share the pieces they refer to.
const DATABASE = "geostat-widgets";
const MOST_RECORDS = 5;
const KEPT_MILLISECONDS = 30 * 24 * 3600 * 1000;

const answerTo = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

/** Work on both stores in one transaction, so that a reload leaves all of it or none. */
async function withStores(work) {
  const opening = indexedDB.open(DATABASE, 1);
  opening.onupgradeneeded = () => {
    opening.result.createObjectStore("records", { keyPath: "session" });
    opening.result.createObjectStore("pieces");
  };
  const database = await answerTo(opening);
  try {
    const transaction = database.transaction(["records", "pieces"], "readwrite");
    const finished = new Promise((resolve, reject) => {
      transaction.oncomplete = resolve;
      transaction.onabort = () => reject(transaction.error);
    });
    const stores = ["records", "pieces"].map((name) => transaction.objectStore(name));
    return (await Promise.all([work(...stores), finished]))[0];
  } finally {
    database.close();
  }
}

/** Drop what is old or unused, and give the records that stay, the newest first. */
async function tidy(records, pieces) {
  const all = (await answerTo(records.getAll())).sort((a, b) => b.time - a.time);
  const kept = all.slice(0, MOST_RECORDS).filter(({ time }) => Date.now() - time < KEPT_MILLISECONDS);
  for (const record of all) if (!kept.includes(record)) records.delete(record.session);
  const used = new Set(kept.flatMap(({ keys }) => keys));
  for (const key of await answerTo(pieces.getAllKeys())) if (!used.has(key)) pieces.delete(key);
  return kept;
}

const shelves = {
  list: () => withStores(tidy),
  put: (record, contents, replaced) =>
    withStores(async (records, pieces) => {
      if (replaced) records.delete(replaced);
      records.put(record);
      await tidy(records, pieces);
      const present = await answerTo(pieces.getAllKeys());
      for (const key of record.keys) if (!present.includes(key)) pieces.put(contents.get(key), key);
    }),
  piecesOf: ({ keys }) =>
    withStores((_, pieces) => Promise.all(keys.map((key) => answerTo(pieces.get(key))))),
  clear: () => withStores((...stores) => stores.forEach((store) => store.clear())),
};

