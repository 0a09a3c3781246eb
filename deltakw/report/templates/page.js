const waiting = [...document.querySelectorAll(".chart")];
const drawn = [];

// A viewBox lets the print style sheet scale a chart to the paper without drawing it again.
function makeScalable(element) {
  const first = element.querySelector(".main-svg");
  const [width, height] = ["width", "height"].map((side) => first.getAttribute(side));
  element.style.setProperty("--shape", `${width} / ${height}`);
  for (const svg of element.querySelectorAll(".main-svg")) {
    svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  }
}

function draw(element) {
  const { data, layout } = JSON.parse(element.nextElementSibling.textContent);
  const config = {
    responsive: true,
    displaylogo: false,
    showSendToCloud: false, // grid data stays on this machine
    modeBarButtonsToRemove: ["select2d", "lasso2d", "zoomIn2d", "zoomOut2d", "autoScale2d"],
  };
  const done = Plotly.newPlot(element, data, { template: { layout: chartDefaults }, ...layout }, config);
  makeScalable(element);
  element.on("plotly_afterplot", () => makeScalable(element));
  drawn.push(done);
}

// One chart at a time, so that the top of a long page can be read at once.
async function drawAll() {
  while (waiting.length) {
    draw(waiting.shift());
    await new Promise((resume) => setTimeout(resume));
  }
  await Promise.all(drawn);
  document.body.dataset.charts = "drawn";
}

addEventListener("beforeprint", () => waiting.splice(0).forEach(draw));
drawAll();
