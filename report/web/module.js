// The 3-D view of a module: turn it, cut it, pull it apart, and read the cell under the pointer.
// A page has surface.js before this script, in the place of the import.
import { Surface } from "./surface.js";

(() => {
  const figure = /** @type {HTMLElement} */ (document.querySelector(".module"));
  /** @type {(name: string) => HTMLInputElement} */
  const control = (name) => /** @type {HTMLInputElement} */ (figure.querySelector(`[name=${name}]`));
  /** @type {(name: string) => HTMLElement} */
  const part = (name) => /** @type {HTMLElement} */ (figure.querySelector(`.${name}`));
  const canvas = /** @type {HTMLCanvasElement} */ (figure.querySelector("canvas"));
  const context = canvas.getContext("webgl2", { antialias: true, preserveDrawingBuffer: true });
  // Without WebGL the still pictures remain.
  if (!context) return;
  figure.hidden = false;

  /** @type {Module} */
  const module = JSON.parse(figure.querySelector("script")?.textContent ?? "");
  const surface = new Surface(module);
  const [width, depth, height] = module.lines.map((lines) => lines[lines.length - 1] - lines[0]);
  const levels = Math.max(1, ...module.layers.map((layer) => layer.level));
  const hidden = new Set(module.layers.flatMap((layer, index) => (layer.filler ? [index] : [])));
  control("stretch").value = String(Math.max(1, Math.min(10, Math.round((0.1 * Math.max(width, depth)) / height))));

  const scale = Object.assign(document.createElement("canvas"), { width: module.shades.length, height: 1 });
  const brush = /** @type {CanvasRenderingContext2D} */ (scale.getContext("2d"));
  module.shades.forEach((shade, step) => {
    brush.fillStyle = shade;
    brush.fillRect(step, 0, 1, 1);
  });
  const shades = Object.assign(new THREE.CanvasTexture(scale), { colorSpace: THREE.SRGBColorSpace });
  const behindEdges = { polygonOffset: true, polygonOffsetFactor: 1, polygonOffsetUnits: 1 };
  // No light falls on the temperatures, so that they have just the colours of their bar.
  const byTemperature = new THREE.MeshBasicMaterial({ map: shades, ...behindEdges });
  const byMaterial = new THREE.MeshLambertMaterial({ vertexColors: true, ...behindEdges });
  /** @type {import("three").Mesh} */
  const faces = new THREE.Mesh();
  const edges = new THREE.LineSegments(undefined, new THREE.LineBasicMaterial({ color: 0x555a63 }));

  const reach = Math.hypot(width, depth, Number(control("stretch").value) * height);
  const camera = new THREE.PerspectiveCamera(28, 1, reach / 30, 30 * reach);
  camera.up.set(0, 0, 1);
  camera.position.set(0.6 * reach, -1.25 * reach, 1.05 * reach);
  const light = new THREE.DirectionalLight(0xffffff, 1.5);
  light.position.set(0.3, -0.55, 1);
  const scene = new THREE.Scene().add(faces, edges, light, new THREE.AmbientLight(0xffffff, 1.7));
  const renderer = new THREE.WebGLRenderer({ canvas, context });
  renderer.setClearColor(0xf3f5f8);
  renderer.setPixelRatio(devicePixelRatio);
  const orbit = new THREE.OrbitControls(camera, canvas);
  const draw = () => renderer.render(scene, camera);

  /** @type {number[]} */
  let cells = [];
  /** @type {Uint16Array | undefined} */
  let shares;
  const frame = () => module.frames[Number(control("time")?.value ?? 0)];

  const showScale = () => {
    const showsTemperature = control("colour")?.value === "temperature";
    part("bar").hidden = !showsTemperature;
    shares = frame() && surface.sharesOf(frame());
    faces.material = showsTemperature ? byTemperature : byMaterial;
    if (!frame()) return;
    const [low, high] = frame().range;
    part("moment").textContent = frame().label;
    part("bar").querySelectorAll("span").forEach((label, step) => {
      label.textContent = `${(low + (step / 4) * (high - low)).toFixed(high - low < 1 ? 3 : 1)} °C`;
    });
  };

  const rebuild = () => {
    showScale();
    const axis = Number(control("axis").value);
    const lines = module.lines[axis];
    // A cut takes away the side that faces the first view, which is the low one along y.
    const taken = Number(control("cut").value);
    const wanted = lines[0] + (axis === 1 ? taken : 1 - taken) * (lines[lines.length - 1] - lines[0]);
    // It goes along a line of the grid, and leaves at least one cell.
    const [first, last] = axis === 1 ? [0, lines.length - 2] : [1, lines.length - 1];
    const line = Math.max(first, Math.min(last, lines.findIndex((position) => position >= wanted - 1e-9)));
    part("cut").textContent = taken === 0 ? "" : `${Number(lines[line].toFixed(3))} mm`;
    const stretch = Number(control("stretch").value);
    part("stretch").textContent = `× ${stretch}`;
    const gap = (Number(control("apart").value) * 0.6 * Math.max(width, depth)) / levels;
    const spans = surface.shape.map((count) => [0, count]);
    spans[axis][axis === 1 ? 0 : 1] = line;
    const parts = surface.build({ spans, gap, stretch, hidden, shares });
    cells = parts.cells;

    /** @type {(values: number[], size: number) => import("three").BufferAttribute} */
    const attribute = (values, size) => new THREE.BufferAttribute(new Float32Array(values), size);
    [faces, edges].forEach((object) => object.geometry.dispose());
    faces.geometry = new THREE.BufferGeometry()
      .setAttribute("position", attribute(parts.corners, 3))
      .setAttribute("normal", attribute(parts.normals, 3))
      .setAttribute("color", attribute(parts.colours, 3))
      .setAttribute("uv", attribute(parts.shades, 2))
      .setIndex(cells.flatMap((_, face) => [0, 1, 2, 0, 2, 3].map((corner) => 4 * face + corner)));
    edges.geometry = new THREE.BufferGeometry().setAttribute("position", attribute(parts.edges, 3));
    const [x, y, z] = module.lines.map((each) => (each[0] + each[each.length - 1]) / 2);
    [faces, edges].forEach((object) => object.position.set(-x, -y, -stretch * z - (gap * levels) / 2));
    draw();
  };

  let isDue = false;
  const rebuildSoon = () => {
    if (!isDue) requestAnimationFrame(() => ((isDue = false), rebuild()));
    isDue = true;
  };

  const raycaster = new THREE.Raycaster();
  canvas.addEventListener("pointermove", ({ offsetX, offsetY, buttons }) => {
    if (buttons) return;
    raycaster.setFromCamera(new THREE.Vector2((2 * offsetX) / canvas.clientWidth - 1, 1 - (2 * offsetY) / canvas.clientHeight), camera);
    const index = cells[(raycaster.intersectObject(faces)[0]?.faceIndex ?? -2) >> 1];
    if (index === undefined) return void (part("reading").textContent = "");
    const { name, material } = module.layers[surface.layers[index]];
    const centre = surface.cellAt(index).map((place, axis) => (module.lines[axis][place] + module.lines[axis][place + 1]) / 2);
    const [low, high] = frame()?.range ?? [0, 0];
    const celsius = shares ? `: ${(low + (shares[index] / 65535) * (high - low)).toFixed(2)} °C` : "";
    part("reading").textContent = `${name} (${material}), cell at ${centre.map((mm) => Number(mm.toFixed(4))).join(", ")} mm${celsius}`;
  });

  const switches = [...part("legend").querySelectorAll("button")];
  switches.forEach((button, layer) => {
    button.addEventListener("click", () => {
      hidden[hidden.has(layer) ? "delete" : "add"](layer);
      button.ariaPressed = String(!hidden.has(layer));
      rebuildSoon();
    });
  });

  // The page of `zth view` loads anew at each change of the model, and takes the view along.
  const inputs = /** @type {HTMLInputElement[]} */ ([...figure.querySelectorAll("input, select")]);
  const kept = JSON.parse((location.protocol === "http:" && sessionStorage.getItem(`zth ${location.pathname}`)) || "null");
  if (kept) {
    camera.position.fromArray(kept.position);
    orbit.target.fromArray(kept.target);
    inputs.forEach((input) => (input.value = kept.values[input.name] ?? input.value));
  }
  addEventListener("pagehide", () => {
    const values = Object.fromEntries(inputs.map((input) => [input.name, input.value]));
    const view = { position: camera.position.toArray(), target: orbit.target.toArray(), values };
    if (location.protocol === "http:") sessionStorage.setItem(`zth ${location.pathname}`, JSON.stringify(view));
  });

  inputs.forEach((input) => input.addEventListener("input", rebuildSoon));
  orbit.addEventListener("change", draw);
  new ResizeObserver(() => {
    camera.aspect = canvas.clientWidth / Math.max(1, canvas.clientHeight);
    camera.zoom = Math.min(1, camera.aspect / 1.7);
    camera.updateProjectionMatrix();
    renderer.setSize(canvas.clientWidth, canvas.clientHeight, false);
    draw();
  }).observe(canvas);
  orbit.update();
  rebuild();
})();
