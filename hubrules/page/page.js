"use strict";
(() => {
  const { models, views } = JSON.parse(document.getElementById("data").textContent);
  const [controls, caption, chart, overview, numbers] = ["controls", "caption", "chart", "overview", "numbers"].map(
    (id) => document.getElementById(id));
  // Okabe and Ito's palette, and ramps that differ in lightness, so that colour-blind readers can tell them apart.
  const BLUE = "#0072b2", ORANGE = "#d55e00", GREEN = "#009e73", INK = "#1c2530", GREY = "#aab3bd";
  const DISTINCT = [BLUE, "#e69f00", GREEN, "#cc79a7", "#56b4e9", ORANGE, "#f0e442", "#555555"];
  const DIVERGING = [[33, 102, 172], [146, 197, 222], [224, 224, 224], [253, 184, 99], [179, 88, 6]];
  const RANKED = 25;
  const many = models.length > 1;
  const withRole = (role) => models.flatMap((model, n) => (model.role === role ? [n] : []));
  const state = { view: 0, labels: {}, date: null, model: [...withRole("ensemble"), ...withRole("baseline"), 0][0] };

  // Plotly reads some HTML in its labels.
  const plain = (text) => String(text).replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
  const nameOf = (n) => models[n].id + (models[n].role ? ` (${models[n].role})` : "");
  const narrow = () => chart.clientWidth < 560;
  const short = (text) => (narrow() && text.length > 20 ? `${text.slice(0, 9)}…${text.slice(-10)}` : text);
  const element = (tag, properties = {}, children = []) => {
    const made = Object.assign(document.createElement(tag), properties);
    for (const child of children) made.append(child);
    return made;
  };

  function ramp(share) {
    const place = share * (DIVERGING.length - 1), low = Math.min(Math.floor(place), DIVERGING.length - 2);
    return `rgb(${DIVERGING[low].map((c, n) => Math.round(c + (DIVERGING[low + 1][n] - c) * (place - low)))})`;
  }

  function addSelect(id, title, labels, chosen, choose) {
    const select = element("select", { id }, labels.map((label, n) => new Option(label, n, false, n === chosen)));
    select.addEventListener("change", () => choose(Number(select.value)));
    controls.append(element("label", {}, [title, select]));
    if (labels.length <= 100) return;
    const search = element("input", { id: `${id}-search`, type: "search", placeholder: "Type part of a name" });
    search.addEventListener("input", () => {
      const found = labels.findIndex((label) => label.toLowerCase().includes(search.value.toLowerCase()));
      if (found >= 0 && search.value) choose(Number((select.value = found)));
    });
    controls.append(element("label", {}, [`Find ${title}`, search]));
  }

  const datesOf = (view) => [...new Set(view.date.map((n) => view.dates[n]))].filter(Boolean).sort();
  const choicesOf = (view) => view.pickers.map((p) => Math.max(p.labels.indexOf(state.labels[p.name]), 0));
  const unitsOf = (view) => view.units || view.target;

  function rowsOf(view, choices, free = -1) {
    const rows = [];
    view.model.forEach((_, row) => {
      if (choices.every((choice, p) => p === free || view.choices[p][row] === choice)) rows.push(row);
    });
    return rows.sort((a, b) => String(view.dates[view.date[a]]).localeCompare(view.dates[view.date[b]]));
  }

  function observedOf(view, choices) {
    const seen = view.observed;
    if (!seen) return { x: [], y: [] };
    const length = seen.dates.length, count = seen.values.length / length;
    const at = [...Array(count).keys()].find((n) => choices.every((choice, p) => seen.choices[p][n] === choice));
    return at === undefined ? { x: [], y: [] } : { x: seen.dates, y: seen.values.slice(at * length, (at + 1) * length) };
  }

  function layout(x, y, more = {}) {
    const axis = (title, own) => ({
      title: { text: plain(title), standoff: 10 }, automargin: true, fixedrange: true, gridcolor: "#edf0f3",
      zeroline: false, ...own,
    });
    return {
      height: narrow() ? 460 : 440, margin: { l: 10, r: 16, t: 10, b: 10 }, showlegend: true, hovermode: "closest",
      font: { family: getComputedStyle(document.body).fontFamily, size: 13, color: INK },
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
      ...more, xaxis: axis(x, more.xaxis), yaxis: axis(y, more.yaxis),
    };
  }

  const bandName = (view, low) => `${+((1 - 2 * view.levels[low]) * 100).toFixed(1)}% interval`;

  function bands(view, rows, x, suffix = "") {
    return [0, 1].flatMap((low) => {
      const kept = rows.map((_, n) => n).filter((n) => view.figures[low][rows[n]] !== null && view.figures[4 - low][rows[n]] !== null);
      const edge = (level) => ({
        x: kept.map((n) => x[n]), y: kept.map((n) => view.figures[level][rows[n]]), mode: "lines", line: { width: 0, color: BLUE },
        name: bandName(view, low) + suffix, legendgroup: low + 1, meta: { level: view.levels[level] },
      });
      const fillcolor = `rgba(0,114,178,${low ? 0.32 : 0.16})`;
      return kept.length ? [{ ...edge(low), showlegend: false }, { ...edge(4 - low), fill: "tonexty", fillcolor }] : [];
    });
  }

  function overTime(view, choices) {
    const all = rowsOf(view, choices).filter((row) => view.dates[view.date[row]]);
    const own = (model) => all.filter((row) => view.model[row] === model);
    const days = (rows) => rows.map((row) => view.dates[view.date[row]]);
    const median = (model, style) => ({
      x: days(own(model)), y: own(model).map((row) => view.figures[2][row]), mode: "lines+markers",
      name: many ? plain(nameOf(model)) : "Median", meta: { level: 0.5, model: models[model].id }, hoverlabel: { namelength: -1 }, ...style,
    });
    const present = models.map((_, n) => n).filter((n) => n !== state.model && own(n).length);
    const rest = present.filter((n) => !models[n].role);
    // One trace with gaps: a trace for each model is slower to lay out.
    const joined = (pick) => rest.flatMap((n) => [...own(n).map(pick), null]);
    const others = {
      x: joined((row) => view.dates[view.date[row]]), y: joined((row) => view.figures[2][row]), text: joined((row) => plain(nameOf(view.model[row]))),
      name: "Other models", mode: "lines+markers", hoverinfo: "x+y+text", line: { color: GREY, width: 1 }, marker: { size: 3 },
    };
    const marks = { ensemble: [GREEN, "solid", "diamond"], baseline: [ORANGE, "dash", "square"] };
    const seen = observedOf(view, choices);
    const traces = [
      ...(rest.length ? [others] : []),
      ...bands(view, own(state.model), days(own(state.model))),
      ...present.filter((n) => models[n].role).map((n) => {
        const [color, dash, symbol] = marks[models[n].role];
        return median(n, { line: { color, dash, width: 2.5 }, marker: { symbol, size: 8 } });
      }),
      median(state.model, { line: { color: BLUE, width: 3 }, marker: { size: 7 } }),
    ];
    if (seen.y.some((y) => y !== null)) {
      traces.push({ ...seen, name: "Observed", mode: "lines+markers", line: { color: INK, width: 1.5 }, marker: { size: 6, symbol: "circle-open" } });
    }
    const dates = datesOf(view);
    const ticks = !view.observed && dates.length <= 8 ? { tickvals: dates, tickformat: "%b %-d<br>%Y" } : {};
    return { rows: all, traces, layout: layout("Date", unitsOf(view), { xaxis: { type: "date", ...ticks }, yaxis: { rangemode: "tozero" } }) };
  }

  // With one date there is no time to draw: intervals stand side by side, for a round's models or for a file's places.
  function sideBySide(view, choices) {
    const sizes = view.pickers.map((picker) => picker.labels.length);
    const free = many ? -1 : sizes.indexOf(Math.max(...sizes));
    const ranked = rowsOf(view, choices, free).sort((a, b) => view.figures[2][b] - view.figures[2][a]);
    const chosen = ranked.findIndex((row) => (free < 0 ? view.model[row] === state.model : view.choices[free][row] === choices[free]));
    const start = many ? 0 : Math.max(0, Math.min(chosen - (RANKED >> 1), ranked.length - RANKED));
    const rows = many ? ranked : ranked.slice(start, start + RANKED);
    const labelOf = (row) => (free < 0 ? nameOf(view.model[row]) : view.pickers[free].labels[view.choices[free][row]]);
    const y = rows.map((_, n) => n), text = rows.map((row) => plain(labelOf(row)));
    const traces = [0, 1].map((low) => ({
      x: rows.flatMap((row) => [view.figures[low][row], view.figures[4 - low][row], null]), y: y.flatMap((n) => [n, n, null]),
      mode: "lines", name: bandName(view, low), hoverinfo: "x", line: { width: low ? 10 : 4, color: low ? "#6aadd4" : "#bcdaec" },
    }));
    traces.push({
      x: rows.map((row) => view.figures[2][row]), y, text, mode: "markers", name: "Median", meta: { level: 0.5 }, hoverinfo: "x+text",
      marker: { size: 9, color: BLUE },
    });
    const seen = rows.map((row) => {
      const series = observedOf(view, view.choices.map((column) => column[row]));
      return series.y.length ? series.y[series.y.length - 1] : null;
    });
    if (seen.some((x) => x !== null)) {
      traces.push({ x: seen, y, text, mode: "markers", name: "Observed", hoverinfo: "x+text", marker: { size: 9, color: ORANGE, symbol: "x" } });
    }
    const ticktext = rows.map((row, n) => (n + start === chosen ? `<b>▶ ${plain(short(labelOf(row)))}</b>` : plain(short(labelOf(row)))));
    const partial = ranked.length > rows.length;
    if (partial) {
      const x = ranked.map((_, n) => n + 1);
      const line = { x, y: ranked.map((row) => view.figures[2][row]), mode: "lines", name: "Median", text: ranked.map((row) => plain(labelOf(row))), line: { color: BLUE } };
      const mark = { x: [chosen + 1], y: [line.y[chosen]], mode: "markers", name: line.text[chosen], marker: { size: 11, color: ORANGE, symbol: "diamond" } };
      const title = `All ${ranked.length.toLocaleString("en")}, ranked by median`;
      plot(overview, [...bands(view, ranked, x), line, mark], layout(title, unitsOf(view), { height: 300, xaxis: { type: ranked.length > 200 ? "log" : "linear", dtick: ranked.length > 200 ? 1 : undefined } }));
    }
    return {
      rows, traces, about: partial ? `ranks ${start + 1} to ${start + rows.length} of ${ranked.length.toLocaleString("en")} by median` : datesOf(view)[0],
      layout: layout(unitsOf(view), free < 0 ? "Model" : view.pickers[free].name, {
        height: 130 + 21 * rows.length, xaxis: { rangemode: "tozero" }, yaxis: { tickvals: y, ticktext, range: [rows.length - 0.4, -0.6], showgrid: false },
      }),
    };
  }

  function probabilities(view, choices) {
    const dates = datesOf(view), date = dates.includes(state.date) ? state.date : dates[0];
    const rows = rowsOf(view, choices).filter((row) => !many || !dates.length || view.dates[view.date[row]] === date);
    const labels = rows.map((row) => (many ? nameOf(view.model[row]) : view.dates[view.date[row]] || "Forecast"));
    const about = many ? date : undefined;
    if (view.kind === "cdf" || (view.ids.length > 9 && rows.length === 1)) {
      const traces = rows.map((row, n) => ({
        x: view.ids.map(plain), y: view.figures.map((column) => column[row]), name: plain(labels[n]),
        type: view.kind === "cdf" ? "scatter" : "bar", mode: view.kind === "cdf" ? "lines" : undefined,
        marker: { color: many && view.model[row] !== state.model ? GREY : DISTINCT[many ? 0 : n % DISTINCT.length] },
        showlegend: !many || view.model[row] === state.model,
      }));
      const title = view.kind === "cdf" ? "Cumulative probability" : "Probability";
      return { rows, traces, about, layout: layout(unitsOf(view), title, { xaxis: { type: "category", nticks: 12 }, yaxis: { rangemode: "tozero" } }) };
    }
    const place = rows.map((_, n) => n), count = view.ids.length;
    const traces = view.ids.map((id, n) => ({
      type: "bar", name: plain(id), orientation: many ? "h" : "v", hoverinfo: `${many ? "x" : "y"}+name`, hoverlabel: { namelength: -1 },
      [many ? "y" : "x"]: place, [many ? "x" : "y"]: rows.map((row) => view.figures[n][row]),
      marker: { color: view.ordered || count > DISTINCT.length ? ramp(n / Math.max(count - 1, 1)) : DISTINCT[n], line: { color: "#fff", width: 0.5 } },
    }));
    const marked = (n) => many && (view.model[rows[n]] === state.model || models[view.model[rows[n]]].role);
    const ticks = { tickvals: place, ticktext: labels.map((label, n) => (marked(n) ? `<b>${plain(short(label))}</b>` : plain(short(label)))), showgrid: false };
    const drawn = many
      ? layout("Probability", "Model", { barmode: "stack", height: 150 + 4 * count + 20 * rows.length, yaxis: { ...ticks, range: [rows.length - 0.5, -0.5] } })
      : layout("Date", "Probability", { barmode: "stack", xaxis: { ...ticks, tickangle: narrow() ? -90 : undefined } });
    return { rows, traces, about, layout: drawn };
  }

  function plot(target, traces, drawn) {
    target.hidden = false;
    target.style.height = `${drawn.height}px`;
    Plotly.newPlot(target, traces, drawn, { displayModeBar: false, responsive: true });
  }

  function listNumbers(view, rows) {
    const heads = view.kind === "bands" ? view.levels.map((level) => `quantile ${level}`) : view.ids;
    const line = (tag, texts, figures) => element("tr", {}, [
      ...texts.map((text) => element(tag, { textContent: text })),
      ...figures.map((figure) => element(tag, { textContent: figure ?? "", className: "number" })),
    ]);
    numbers.replaceChildren(
      element("thead", {}, [line("th", ["model", ...view.pickers.map((picker) => picker.name), "date"], heads)]),
      element("tbody", {}, rows.map((row) => line("td",
        [models[view.model[row]].id, ...view.pickers.map((picker, p) => picker.labels[view.choices[p][row]]), view.dates[view.date[row]] || ""],
        view.figures.map((column) => column[row])))));
  }

  const isOverTime = (view) => datesOf(view).length > 1 || (view.observed && view.observed.dates.length > 1);

  function draw() {
    const view = views[state.view], choices = choicesOf(view);
    overview.hidden = true;
    const drawn = (view.kind !== "bands" ? probabilities : isOverTime(view) ? overTime : sideBySide)(view, choices);
    const absent = many && !drawn.rows.some((row) => view.model[row] === state.model) ? `${models[state.model].id} sent none` : "";
    const words = [view.target, ...view.pickers.map((picker, p) => picker.labels[choices[p]]), drawn.about, drawn.rows.length ? absent : "no forecast"];
    caption.textContent = words.filter(Boolean).join(" · ");
    plot(chart, drawn.traces, drawn.layout);
    listNumbers(view, drawn.rows);
  }

  function showView() {
    const view = views[state.view], set = (change) => (n) => { change(n); draw(); };
    if (view.kind === "bands" && !isOverTime(view)) {
      const highest = view.figures[2].reduce((best, figure, row) => (figure > view.figures[2][best] ? row : best), 0);
      view.pickers.forEach((picker, p) => { state.labels[picker.name] ??= picker.labels[view.choices[p][highest]]; });
    }
    while (controls.children.length > 1) controls.lastChild.remove();
    view.pickers.forEach((picker, p) => {
      addSelect(`pick-${p}`, picker.name, picker.labels, choicesOf(view)[p], set((n) => { state.labels[picker.name] = picker.labels[n]; }));
    });
    const dates = datesOf(view);
    if (many && view.kind !== "bands" && dates.length > 1) {
      addSelect("date", "date", dates, Math.max(dates.indexOf(state.date), 0), set((n) => { state.date = dates[n]; }));
    }
    if (many) addSelect("model", "model to highlight", models.map((_, n) => nameOf(n)), state.model, set((n) => { state.model = n; }));
    draw();
  }

  for (const mark of document.querySelectorAll(".scroll mark")) {
    const box = mark.closest(".scroll");
    box.scrollLeft += Math.max(mark.getBoundingClientRect().right - box.getBoundingClientRect().right + 16, 0);
  }
  if (!views.length) {
    caption.textContent = "No row could be read well enough to draw.";
    document.getElementById("drawn").hidden = true;
    return;
  }
  const titles = views.map((view) => view.target + (views.filter((other) => other.target === view.target).length > 1 && view.kind !== "bands" ? ` (${view.kind})` : ""));
  const select = element("select", { id: "target" }, titles.map((title, n) => new Option(title, n)));
  select.addEventListener("change", () => { state.view = Number(select.value); showView(); });
  controls.append(element("label", {}, ["target", select]));
  showView();
})();
