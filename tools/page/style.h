// The page's style sheet.

#ifndef BLUELIGHT_TOOLS_PAGE_STYLE_H_
#define BLUELIGHT_TOOLS_PAGE_STYLE_H_

#include <string_view>

namespace bluelight {

inline constexpr std::string_view kPageStyle = R"(
:root { color-scheme: light dark; --ink: #1c2430; --soft: #5b6675; --line: #c9d0da; --paper: #fff;
  --panel: #f4f6f9; --blue: #1559c7; --added: #dcf5e1; --removed: #fde3e1; --made: #e1ecfd; }
@media (prefers-color-scheme: dark) {
  :root { --ink: #e4e8ee; --soft: #9aa5b4; --line: #3d4654; --paper: #14181e; --panel: #1d232c;
    --blue: #7fb0ff; --added: #173a22; --removed: #44201e; --made: #1b2d4a; } }
body { font: 15px/1.45 system-ui, sans-serif; color: var(--ink); background: var(--paper);
  max-width: 76rem; margin: 0 auto; padding: 1rem 1.5rem; overflow-wrap: anywhere; }
h1 { font-size: 1.35rem; margin: .3rem 0; }
h2 { font-size: 1.05rem; margin: 0 0 .2rem; }
p, ul { margin: 0; padding: 0; list-style: none; color: var(--soft); }
section { border-top: 1px solid var(--line); margin-top: 1.1rem; padding-top: 1rem; }
.call { display: flex; flex-wrap: wrap; gap: 1.5rem; align-items: start; margin-top: .8rem; }
.ladder { flex: 1 1 34rem; min-width: 0; --lane: calc(100% / var(--parties));
  background: linear-gradient(90deg, #0000 calc(50% - 1px), var(--line) 0 calc(50% + 1px), #0000 0) 0 0 / var(--lane) 100%; }
.parties { display: flex; background: var(--paper); }
.parties div { flex: 1 1 0; min-width: 0; margin: 0 .3rem; padding: .25rem; text-align: center;
  background: var(--panel); border-radius: 6px; }
.parties small { display: block; color: var(--soft); }
summary { display: block; cursor: pointer; padding: .25rem 0 .45rem; }
summary:hover, summary:focus-visible, [open] > summary { color: var(--blue); }
.arrow { display: block; position: relative; text-align: center; font-size: .86rem; border-bottom: 2px solid;
  margin-left: calc(var(--lane) * (var(--left) + .5)); width: calc(var(--lane) * var(--span)); }
.arrow span { display: block; padding: 0 .6rem; overflow: hidden; white-space: nowrap; text-overflow: ellipsis; }
.arrow small { color: var(--soft); }
.arrow.response { border-bottom-style: dashed; }
.arrow::after { content: ""; position: absolute; bottom: -7px; border: 6px solid #0000; }
.arrow.right::after { right: -6px; border-left: 11px solid; }
.arrow.left::after { left: -6px; border-right: 11px solid; }
.message { background: var(--panel); border: 1px solid var(--line); border-radius: 6px; padding: .5rem 0; margin: .3rem 0; }
.message > div { display: flex; gap: 1rem; padding: 0 .6rem 0 1.5rem; position: relative; }
.message code { flex: 1; font: 12px/1.5 ui-monospace, monospace; white-space: pre-wrap; word-break: break-all; min-height: 1.5em; }
.message cite { font-size: 12px; font-style: normal; color: var(--blue); white-space: nowrap; }
.message > div::before { position: absolute; left: .5rem; font: 12px/1.5 monospace; }
.added { background: var(--added); } .added::before { content: "+"; }
.removed { background: var(--removed); } .removed::before { content: "\2212"; }
.made { background: var(--made); }
.steps { border-top: 1px solid var(--line); margin-top: .5rem; padding: .5rem .6rem 0; font-size: 13px; }
figure { flex: 0 1 20rem; margin: 0; font-size: 13px; }
svg { width: 100%; background: var(--panel); border: 1px solid var(--line); border-radius: 6px; }
.area { fill-opacity: .25; fill-rule: evenodd; stroke: var(--soft); }
.area.holds { fill-opacity: .55; stroke: var(--ink); }
.bar { fill: none; stroke: var(--ink); }
svg text { font-size: 11px; fill: var(--ink); }
circle { fill: #d92d20; stroke: #fff; stroke-width: 2; }
figure i { display: inline-block; width: .7rem; height: .7rem; margin-right: .4rem; }
figure i.dot { background: #d92d20; border-radius: 50%; }
)";

}  // namespace bluelight

#endif  // BLUELIGHT_TOOLS_PAGE_STYLE_H_
