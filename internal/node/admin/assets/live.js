"use strict";

const $ = (selector, within = document) => within.querySelector(selector);
const shownCalls = 50;

// el makes an element. Strings among its children stay text.
function el(tag, className, ...children) {
  const e = document.createElement(tag);
  e.className = className;
  e.append(...children);
  return e;
}

// fill replaces children only if they differ, which keeps focus and selection.
function fill(parent, children) {
  if (children.length !== parent.children.length || children.some((c, i) => !c.isEqualNode(parent.children[i]))) {
    parent.replaceChildren(...children);
  }
}

async function request(path, options = {}) {
  const token = sessionStorage.getItem("token");
  const headers = { ...options.headers, ...(token && { Authorization: "Bearer " + token }) };
  const response = await fetch("api/" + path, { ...options, headers, signal: AbortSignal.timeout(10000) });
  if (!response.ok) {
    const problem = await response.json().catch(() => ({ error: response.statusText }));
    throw Object.assign(new Error(problem.error), { status: response.status });
  }
  return response;
}

function tell(text) {
  $("#notice").textContent = text;
  $("#notice").hidden = !text;
}

// act runs what the operator asked for, and shows any refusal.
async function act(action) {
  try {
    await action();
    tell("");
  } catch (e) {
    tell(e.message);
  }
}

function clock(ms) {
  const s = Math.floor(ms / 1000);
  return `${Math.floor(s / 60)}:${String(s % 60).padStart(2, "0")}`;
}

const count = (n, noun) => (n ? `${n} ${noun}${n > 1 ? "s" : ""}` : "");

const time = (text) => (text ? new Date(text).toLocaleTimeString() : "");

const item = (colour, state, name, remark, ...rest) =>
  el("li", "", el("span", "badge " + colour, state), el("b", "", name), el("small", "", remark), ...rest);

function linkItem(l) {
  const colour = { active: "green", inactive: "amber", down: "red" }[l.state];
  return item(colour, l.state, l.name, l.error ?? (l.since ? "since " + time(l.since) : ""));
}

function gsupItem(g) {
  if (g.peers.length === 0) return item("red", "down", "GSUP", g.error ?? "osmo-msc has not connected");
  return item("green", "active", "GSUP", `${g.peers.join(", ")} · ${g.attached.toLocaleString()} attached`);
}

function trunkItem(t) {
  const room = t.circuits ? `${t.circuits.idle} circuits idle` : t.peer;
  const remark = t.reason ?? [room, count(t.legs, "leg")].filter(Boolean).join(" · ");
  return item(t.up ? "green" : "red", t.up ? "up" : "down", t.name, remark);
}

function gapItem(g) {
  const criteria = ["called", "calling", "service_key", "scf"].filter((k) => k in g).map((k) => [k, g[k]]);
  const name = criteria.map(([k, v]) => `${k.replace("service_", "")} ${v}`).join(", ") || "all calls";
  const rate = g.interval_ms < 0 ? "none pass" : `one in ${g.interval_ms} ms`;
  const lift = el("button", "", "Lift");
  lift.onclick = () => act(() => request("gaps?" + new URLSearchParams(criteria), { method: "DELETE" }));
  return item("amber", g.manual ? "manual" : "SCP", name, `${rate}, until ${time(g.until)}`, ...(g.manual ? [lift] : []));
}

const colours = { setup: "skipped", alerting: "blue", active: "green", answered: "green", failed: "red", gapped: "amber", released_by_scp: "violet", submitted: "green", delivered: "green" };

const credit = (leg) => ("credit_left_ms" in leg ? `${clock(leg.credit_left_ms + 999)} left${leg.last_period ? ", last period" : ""}` : "");

function relationshipLines(r) {
  const armed = (a) => Object.assign(el("span", "armed " + a.mode, a.event, " ", el("small", "", a.mode === "interrupted" ? "R" : "N")), { title: a.mode });
  return [
    el("p", "", el("b", "", r.csi ?? "SCP"), `${r.state} · SCP ${r.scf} · service key ${r.service_key} · phase ${r.phase}`),
    ...r.legs.map((l) => el("p", "", el("b", "", "leg " + l.leg_id), ...l.armed.map(armed), el("span", "credit", credit(l)))),
  ];
}

// views holds the element of each call or other session. A call's moves to the recent calls when it ends.
const views = new Map();

function newView(id, route) {
  const view = $("#call").content.firstElementChild.cloneNode(true);
  view.id = "call-" + id;
  view.dataset.route = route;
  view.ontoggle = () => view.open && act(() => drawLadder(id, view));
  $(".id", view).textContent = "#" + id;
  $(".release", view).onclick = () => confirm(`Release call ${id}?`) && act(() => request(`calls/${id}/release`, { method: "POST" }));
  $(".pcap", view).onclick = () => act(async () => {
    const href = URL.createObjectURL(await (await request(`${route}/${id}/trace.pcap`)).blob());
    Object.assign(el("a", ""), { href, download: `call-${id}.pcap` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  });
  views.set(id, view);
  return view;
}

// show gives a view its state and the texts of its parts.
function show(view, c, parts) {
  const state = c.outcome ?? c.state;
  $(".badge", view).className = "badge " + (colours[state] ?? "skipped");
  for (const [part, text] of Object.entries({
    badge: state.replaceAll("_", " ").replace("scp", "SCP"),
    count: count(c.findings?.length, "finding"),
    duration: clock(c.duration_ms),
    omitted: c.omitted_events ? `There was no room for ${c.omitted_events} of its events.` : "",
    ...parts,
  })) {
    const e = $("." + part, view);
    if (e.textContent !== text) e.textContent = text;
  }
}

const usedWords = { ect: "transferred", mpty: "multiparty", cd: "deflected" };
const used = (s) => (usedWords[s.service] ?? s.service) + (s.call ? ` with call ${s.call}` : "");

function callView(c) {
  const view = views.get(c.id) ?? newView(c.id, "calls");
  const relationships = c.relationships ?? [];
  const services = relationships.length ? relationships : (c.legs[0]?.camel ?? []);
  $(".release", view).hidden = c.state === "ended";
  show(view, c, {
    parties: `${c.calling ?? "unknown"} → ${c.called}`,
    why: [time(c.started), ...services.map((r) => `${r.csi ?? "SCP"} key ${r.service_key}`), ...new Set(c.legs.flatMap((l) => l.supplementary ?? []).map(used)), c.outcome && `cause ${c.legs[0]?.cause}`].filter(Boolean).join(" · "),
    credit: relationships.flatMap((r) => r.legs.map(credit)).find(Boolean) ?? "",
  });
  fill($(".relationships", view), relationships.flatMap(relationshipLines));
  return view;
}

function sessionView(s) {
  const view = views.get(s.id) ?? newView(s.id, "sessions");
  $(".release", view).hidden = true;
  show(view, s, {
    parties: `${s.from ?? "unknown"} → ${s.to ?? "unknown"}`,
    why: [time(s.started), `${s.service.toUpperCase()} ${s.kind}`, s.record?.reason].filter(Boolean).join(" · "),
  });
  return view;
}

// drawLadder shows the switch's own rendering of a call, and keeps opened messages open.
async function drawLadder(id, view) {
  const html = await (await request(`${view.dataset.route}/${id}/ladder`, { headers: { Accept: "text/html" } })).text();
  const parts = [...new DOMParser().parseFromString(html, "text/html").querySelector(".call").children];
  const call = $(".call", view);
  const opened = [...call.querySelectorAll("details")].map((d) => d.open);
  parts.flatMap((p) => [...p.querySelectorAll("details")]).forEach((d, i) => (d.open = opened[i] ?? false));
  if (parts.length !== call.children.length) return call.replaceChildren(...parts);
  parts.forEach((part, i) => part.isEqualNode(call.children[i]) || call.children[i].replaceWith(part));
}

// arrange puts calls in a list. One that is open stays, though newer calls have pushed it out.
function arrange(list, wanted, elsewhere) {
  const kept = [...list.children].filter((v) => v.open && !wanted.includes(v) && !elsewhere.includes(v));
  [...wanted, ...kept].forEach((v, i) => list.children[i] === v || list.insertBefore(v, list.children[i] ?? null));
  while (list.children.length > wanted.length + kept.length) list.lastElementChild.remove();
}

async function refreshOpen(id, view, listed) {
  try {
    if (!listed && view.dataset.route === "calls") {
      const call = await (await request("calls/" + id)).json();
      callView(call);
      if (call.state === "ended" && view.parentNode === $("#live")) $("#recent").append(view);
    }
    await drawLadder(id, view);
  } catch (e) {
    if (e.status !== 404) throw e; // the switch has forgotten the call, and the page keeps what it has
  }
}

let numbered = 0;

async function refresh() {
  const paths = ["status", "links", "trunks", "gaps", `calls?limit=${shownCalls}`, "calls/recent?limit=20", "sessions?limit=20"];
  const [status, links, trunks, gaps, live, recent, sessions] = await Promise.all(paths.map(async (p) => (await request(p)).json()));
  const started = status.calls_started + status.sessions_started;
  if (started < numbered) location.reload(); // a new run numbers them afresh
  numbered = started;
  $("#address").textContent = "+" + status.address;
  for (const figure of document.querySelectorAll(".figures dd")) figure.textContent = status[figure.id].toLocaleString();
  $("#more").textContent = status.calls_active > shownCalls ? `the newest ${shownCalls}` : "";
  fill($("#links"), [...links.map(linkItem), ...(status.gsup ? [gsupItem(status.gsup)] : [])]);
  fill($("#trunks"), trunks.map(trunkItem));
  fill($("#gaps"), gaps.map(gapItem));

  const going = live.filter((c) => !recent.some((r) => r.id === c.id)).map(callView);
  const ended = recent.map(callView);
  arrange($("#recent"), ended, going);
  arrange($("#live"), going, ended);
  arrange($("#sessions"), sessions.map(sessionView), []);
  for (const [id, view] of views) {
    if (!view.isConnected) views.delete(id);
    else if (view.open) await refreshOpen(id, view, going.includes(view) || ended.includes(view));
  }
  return status;
}

async function poll() {
  let [colour, state, locked] = ["red", "unreachable", false];
  try {
    const status = await refresh();
    [colour, state] = status.ready ? ["green", "ready"] : ["amber", status.reason];
    $("#view").hidden = false;
  } catch (e) {
    locked = e.status === 401;
  }
  if (locked) {
    [colour, state] = ["skipped", "locked"];
    tell(sessionStorage.getItem("token") ? "That is not the token." : "");
    sessionStorage.removeItem("token");
    $("#view").hidden = true;
  }
  $("#login").hidden = !locked;
  $("#view").classList.toggle("stale", colour === "red");
  Object.assign($("#ready"), { className: "badge " + colour, textContent: state });
  if (!locked) setTimeout(poll, 1000);
}

$("#login").onsubmit = (e) => {
  e.preventDefault();
  // A header cannot hold every character, and a request that cannot be made would never be refused.
  sessionStorage.setItem("token", e.target.elements.token.value.replace(/[^ -~]/g, "?"));
  e.target.reset();
  e.target.hidden = true;
  tell("");
  poll();
};

$("#gap").onsubmit = (e) => {
  e.preventDefault();
  const given = [...e.target.querySelectorAll("input")].filter((i) => i.value !== "");
  const gap = Object.fromEntries(given.map((i) => [i.name, i.type === "number" ? i.valueAsNumber : i.value]));
  act(() => request("gaps", { method: "POST", body: JSON.stringify(gap) }));
};

poll();
