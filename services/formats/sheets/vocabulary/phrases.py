"""Takes a header apart: its unit, and the words that stand beside its name."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from shopsched.services.formats.sheets.vocabulary.terms import MEASURES, UNIT_SECONDS


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


QUALIFIERS = _words(
    """eligible allowed assigned allocated available candidate capable compatible possible
    qualified feasible alternative alternate optional permitted valid suitable usable primary main
    preferred default required requested planned plan scheduled expected estimated est standard
    std nominal average avg mean base total target promised customer sales production prod mfg
    manufacturing shop work of the in on per for job order lot batch operation op step task process
    processing proc run machining machine product part item routing route
    可选 可用 候选 备选 可加工 可 分配 指定 所需 所用 使用 需求 需要 要求 适用 允许 首选 默认 计划
    预计 标准 额定 定额 平均 总 客户 销售 生产 制造 加工 运行 作业 工单 订单 工件 工序 批次 机器
    设备 产品 所属 包含 的"""
)
"""Words before a name that leave its meaning as it is."""

ENDINGS = _words(
    """id no nr num number code ref reference key index idx name label list set option choice pool
    used needed required assigned allowed eligible available candidate ordered at on by
    data table sheet master matrix info export
    编号 编码 代码 代号 序号 号 名称 名 列表 清单 集合 集 数 表 矩阵 信息 数据 明细"""
)
"""The same for words after it."""

OTHER_THINGS = _words(
    """actual real start end finish completion complete completed done remaining scrap rejected
    setup queue wait waiting idle down lead cost price rate speed per count max min previous prev
    next parent from to last created updated order due delivery release arrival
    实际 开始 结束 完成 完工 剩余 报废 准备 换型 等待 排队 成本 价格 效率 最大 最小 父
    创建 下单 交货"""
)
"""Words that make a name mean something else, so that no guess may pass over them."""

SEVERAL = re.compile(
    r"machines|resources|stations|centers|centres|list|option|choice|pool|eligible|allowed|candidate"
    r"|capable|compatible|possible|qualified|feasible|alternat|可选|可用|候选|备选|可加工|列表|集"
)

MOST_WORDS = 7
BRACKETS = re.compile(r"[(\[【]([^)\]】]*)[)\]】]")
_PER, _PIECES = r"(?:/|(?<![a-z])per|每)[\s_]*", r"(?:pieces?|pcs?|units?|parts?|items?|件|个|只)"
PER_PIECE = re.compile(rf"{_PER}(?:(10{{1,4}})(?!\d)[\s_]*{_PIECES}?|{_PIECES}|ea|each)(?![a-z])")
PER_BATCH = re.compile(rf"(time|duration|min\w*|h\w*)[\s_]*{_PER}(?:batch|lot|load)(?![a-z])")
_PER_TIME = rf"{_PER}(?:(?:hour|hr|h|小时|时)|(?P<minute>minute|min|分钟|分))(?![a-z])"
RATE = re.compile(
    rf"(?<![a-z])(?:(?:{_PIECES}|qty|quantity|output|产量|产能)[\s_(]*{_PER_TIME}"
    r"|[pu]ph(?![a-z]))|每?小时产[量能]"
)
# An amount of something else than pieces, as in "kg/h" or "speed_m_per_min".
FLOW = re.compile(rf"(?<![a-z])(m|meters?|metres?|ft|kg|lbs?|t|l|lit[er]{{2}}s?)[\s_]*{_PER_TIME}")
NO_RATE = re.compile("cost|price|wage|time|[$€£¥费元]|时间|工时")
SIMPLIFIED = str.maketrans(
    "單訂產號設備機時間準數計劃畫貨權換線順驟製標編碼稱類組業務開結長優級後運轉資員鐘個選藝調戶擇達釋遲狀態",
    "单订产号设备机时间准数计划划货权换线顺骤制标编码称类组业务开结长优级后运转资员钟个选艺调户择达释迟状态",
)
PIECE_WORDS = _words("unit piece pc each cycle 单件 单位 单个")
UNIT_ENDING = re.compile(
    rf"(?:[\s_]in)?(?:[\W_]+|(?<=[^\x00-\x7f])(?=[a-z]|分钟|小时))({'|'.join(UNIT_SECONDS)})[\W_]*$"
)
# Within a header, "min" may be a minimum, "std" a standard, and 时 half of any word for time.
UNIT_WORDS = _words(
    "ms sec secs seconds mins minute minutes hr hrs hour hours days 秒 分钟 小时 天"
)
FORMAT_NOTE = re.compile(r"[hms:]+:[ms]+|[ymd]+[-/.][ymd]+[-/.][ymd]+[ hms:]*|optional|required|")
_CHINESE = sorted(
    (w for w in QUALIFIERS | ENDINGS | OTHER_THINGS | PIECE_WORDS | UNIT_WORDS if not w.isascii()),
    key=lambda word: (-len(word), word),
)
_KNOWN = "|".join(["数量", *_CHINESE])
WORD = re.compile(rf"[a-z]+|\d+|{_KNOWN}|(?:(?!{_KNOWN})[^\W\da-z_])+")


class Phrase(NamedTuple):
    name: str
    unit_seconds: float | None
    remark: str | None  # what stands in brackets and is no unit; or what a rate counts, as kg
    per_piece: bool
    pieces: int = 1  # for which the time is, as in "hours per 100"
    is_rate: bool = False  # pieces in a unit of time

    @property
    def words(self) -> list[str]:
        return WORD.findall(self.name)


def name_key(text: str) -> str:
    return re.sub(r"[\W_]+", "", _folded(text))


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().translate(SIMPLIFIED)


def phrase(header: str) -> Phrase:
    text = _folded(re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|ID)", " ", header))  # timeInMins
    if (rate := RATE.search(text) or FLOW.search(text)) and not NO_RATE.search(text):
        measure = rate[1] if rate.re is FLOW else None
        return Phrase("rate", 60 if rate["minute"] else 3600, measure, True, is_rate=True)
    each = PER_PIECE.search(text)
    name, unit, remark = _name_and_unit(PER_PIECE.sub("", PER_BATCH.sub(r"\1", text)))
    return Phrase(name, unit, remark, bool(each), int(each[1] or 1) if each else 1)


def attribute_key(text: str) -> str:
    """What "Color", "Colour change (min)" and "colour" have in common."""
    name = name_key(BRACKETS.sub("", _folded(text))).replace("colour", "color")
    return re.sub("(change(over)?|cleaning|切换)(time)?(mins?|minutes|h|hours)?$", "", name) or name


def measure_in(header: str) -> str | None:
    """The unit of an amount, as in "Batch size (kg)" and "litres per case"."""
    before = re.split(_PER, _folded(header))[0]
    words = re.findall(r"m3|[^\W\d_]+", " ".join([*BRACKETS.findall(_folded(header)), before]))
    return next((word for word in words if word in MEASURES), None)


def is_bulk(measure: str | None) -> bool:
    return measure in MEASURES and MEASURES[measure][0] != "pieces"


def _name_and_unit(text: str) -> tuple[str, float | None, str | None]:
    unit, remark = None, None
    for inside in BRACKETS.findall(text):
        note = re.sub(r"^(in |unit: ?|单位:?)", "", inside.strip()).strip(" .")
        note = re.sub(r"^.{0,4}/|^per ", "", note) if re.search("cost|rate|费", text) else note
        if note in UNIT_SECONDS:
            unit = UNIT_SECONDS[note]
        elif not FORMAT_NOTE.fullmatch(note):
            remark = note
    name = BRACKETS.sub(" ", text).strip(" _-")
    if ending := UNIT_ENDING.search(name):
        return name[: ending.start()], UNIT_SECONDS[ending[1]], remark
    words = WORD.findall(name)
    inner = (UNIT_SECONDS[w] for w in words if w in UNIT_WORDS or (w == "min" and w != words[0]))
    return name, unit or UNIT_SECONDS.get(name) or next(inner, None), remark


def shortenings(words: list[str]) -> Iterator[str]:
    """The header without words that change nothing, the fullest first."""
    for kept in _without_endings(words):
        spare = [at for at, word in enumerate(kept[:-1]) if _singular(word) in QUALIFIERS]
        for count in range(len(spare) + 1):
            for dropped in combinations(spare, count):
                yield from _forms([word for at, word in enumerate(kept) if at not in dropped])


def guessings(words: list[str]) -> Iterator[str]:
    """The header without any last word, or any first words: "cutting time" may be the time."""
    for kept in _without_endings(words):
        if (
            len(kept) > 1
            and len(kept[-1]) > 1
            and OTHER_THINGS.isdisjoint(kept)
            and kept[-1].isalpha()
        ):
            yield from _forms(kept[:-1])
        for first in range(1, len(kept)):
            if kept[first - 1] in OTHER_THINGS or kept[first - 1].isdigit():
                break
            yield from _forms(kept[first:])
        if not kept[-1].isascii() and OTHER_THINGS.isdisjoint(kept):  # Chinese has no spaces
            yield from (kept[-1][first:] for first in range(1, len(kept[-1]) - 1))


def _without_endings(words: list[str]) -> Iterator[list[str]]:
    while 0 < len(words) <= MOST_WORDS:
        yield words
        if _singular(words[-1]) not in ENDINGS:
            return
        words = words[:-1]


def _forms(words: list[str]) -> tuple[str, str]:
    return "".join(words), "".join(map(_singular, words))


def _singular(word: str) -> str:
    if word.endswith("ies"):
        return f"{word[:-3]}y"
    return word[:-1] if len(word) > 2 and word[-1] == "s" and word[-2] != "s" else word
