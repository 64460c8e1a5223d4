// Python runs here, off the page's thread, so that the page can always stop it.

import { loadPyodide } from "./pyodide/pyodide.mjs";

async function start() {
  const [pyodide, archive] = await Promise.all([loadPyodide(), fetch("python.zip")]);
  if (!archive.ok) throw new Error(`python.zip: ${archive.status} ${archive.statusText}`);
  const extractDir = pyodide.runPython("import site; site.getsitepackages()[0]");
  pyodide.unpackArchive(await archive.arrayBuffer(), "zip", { extractDir });
  return pyodide.pyimport("cells").handle;
}

function crashed(error) {
  postMessage({ kind: "crashed", text: String(error).trim().split("\n").at(-1) });
}

start().then((handle) => {
  onmessage = ({ data: request }) => {
    try {
      handle(JSON.stringify(request), (event) => postMessage(JSON.parse(event)));
      postMessage({ kind: "done" });
    } catch (error) {
      crashed(error);
    }
  };
  postMessage({ kind: "done" });
}, crashed);
