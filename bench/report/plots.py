"""The report's two pictures."""

from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from bench.report.overload import Outcome

OURS, THEIRS, OURS_ON_DPDK = "#1f6feb", "#d1671d", "#0a3069"
PEERS = {"sofia": "Sofia-SIP", "osip": "oSIP", "libre": "libre"}
OWN = {"full": "Bluelight, every header", "c_routing": "Bluelight, headers for routing",
       "pipeline": "Bluelight, whole stateful proxy"}


def save(figure: Figure, path: Path) -> None:
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": path.name}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})


def speed(ratios: dict[str, float], path: Path) -> None:
    names = sorted(PEERS | OWN, key=lambda name: ratios[name])
    figure = Figure((8, 2.8), layout="constrained")
    axes = figure.subplots()
    bars = axes.barh([(PEERS | OWN)[name] for name in names], [ratios[name] for name in names],
                     color=[OURS if name in OWN else THEIRS for name in names])
    axes.bar_label(bars, fmt="%.1f", padding=3)
    axes.set_xlabel("Messages a second, as a multiple of Sofia-SIP's parser")
    save(figure, path)


def overload(ring: list[Outcome], sockets: dict[str, list[Outcome]], path: Path) -> None:
    figure = Figure((9, 3.4), layout="constrained")
    loss, delay = figure.subplots(1, 2)
    for label, outcomes, colour, marker in (
            ("Kamailio, sockets", sockets["Kamailio"], THEIRS, "s"),
            ("Bluelight, sockets", sockets["Bluelight"], OURS, "o"),
            ("Bluelight, DPDK ring port", ring[1:], OURS_ON_DPDK, "^")):
        offered = [each.median("offered") for each in outcomes]
        style = {"color": colour, "marker": marker, "label": label}
        loss.plot(offered, [100 * each.total("calls_lost") / each.total("calls")
                            for each in outcomes], **style)
        delay.plot(offered, [each.median("p99_us") / 1000 for each in outcomes], **style)
    loss.set(title="Emergency INVITEs lost (%)", ylim=(-4, 100))
    delay.set(title="Delay of the rest, 99th percentile (ms)", yscale="log")
    delay.yaxis.set_major_formatter("{x:g}")
    for axes in (loss, delay):
        axes.set(xscale="log", xlabel="REGISTERs offered a second, to one core")
        axes.xaxis.set_major_formatter("{x:,.0f}")
    loss.legend(frameon=False)
    save(figure, path)
