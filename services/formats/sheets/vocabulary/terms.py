"""The words that stand in cells: units, months, weekdays and the like."""

import re

UNITS = {
    0.001: "ms, msec, milliseconds, 毫秒",
    1: "s, sec, secs, second, seconds, sek, 秒, 秒钟",
    60: "m, min, mins, minute, minutes, minuten, 分, 分钟, 分鐘",
    3600: "h, hr, hrs, hour, hours, std, stunden, 时, 小时, 小時",
    86_400: "d, day, days, tage, 天, 日",
    604_800: "w, wk, week, weeks, 周",
}
UNIT_SECONDS = {name: seconds for seconds, names in UNITS.items() for name in names.split(", ")}
_MEASURES = {
    ("mass", 1e-3): "g gram grams 克",
    ("mass", 1): "kg kgs kilo kilos kilogram kilograms 公斤 千克",
    ("mass", 1e3): "t tonne tonnes 吨",
    ("mass", 0.45359237): "lb lbs",
    ("volume", 1e-3): "ml 毫升",
    ("volume", 1e-2): "cl",
    ("volume", 1): "l ltr litre litres liter liters 升",
    ("volume", 1e2): "hl",
    ("volume", 1e3): "m3",
    ("volume", 3.785411784): "gal gallon gallons",
    ("length", 1e-3): "mm 毫米",
    ("length", 1e-2): "cm",
    ("length", 1): "m metre metres meter meters 米",
    ("length", 0.3048): "ft feet",
    ("pieces", 1): "pc pcs piece pieces unit units ea each nos parts 件 个 只",
}
MEASURES = {name: size for size, names in _MEASURES.items() for name in names.split()}
"""What each unit of an amount measures, and its size."""

_MONTHS = """jan january januar, feb february februar, mar march mär märz, apr april, may mai,
    jun june juni, jul july juli, aug august, sep sept september, oct october okt oktober,
    nov november, dec december dez dezember"""
MONTHS = {name: n for n, names in enumerate(_MONTHS.split(","), start=1) for name in names.split()}
_WEEKDAYS = """mon monday mo 1 一, tue tuesday tues tu 2 二, wed wednesday we 3 三,
    thu thursday thur thurs th 4 四, fri friday fr 5 五, sat saturday sa 6 六,
    sun sunday su 7 日 天"""
WEEKDAYS = [names.split() for names in _WEEKDAYS.split(",")]
DAY_GROUPS = {
    **dict.fromkeys(["weekdays", "workdays", "工作日"], "mon-fri"),
    **dict.fromkeys(["weekend", "weekends", "周末"], "sat-sun"),
    **dict.fromkeys(["daily", "every day", "all", "每天"], "mon-sun"),
}
YES_OR_NO = {
    **dict.fromkeys(["yes", "y", "true", "1", "x", "✓", "是"], True),
    **dict.fromkeys(["no", "n", "false", "0", "否"], False),
}
_STATES = {
    "open": """open, released, new, created, planned, firm, firm planned, scheduled, confirmed,
        approved, active, ready, pending, waiting, queued, to do, not started, started, running,
        in progress, in process, work in progress, wip, partial, partially complete, late, overdue,
        waiting for another wo, waiting for components,
        未开始, 未开工, 待生产, 已下达, 下达, 已审核, 进行中, 生产中, 已开工, 开工, 未完成""",
    "done": """done, complete, completed, finished, closed, shipped, delivered, teco,
        完成, 已完成, 完工, 已完工, 关闭, 已关闭, 结案, 已结案""",
    "held": "held, hold, on hold, stopped, suspended, 暂停, 已暂停, 挂起, 冻结",
    "cancelled": "cancelled, canceled, cancel, void, deleted, 取消, 已取消, 作废, 已作废",
}
STATES = list(_STATES)
_WEIGHTS = {
    0.5: "low, lowest, very low, 低",
    1.0: "normal, medium, standard, regular, 中, 普通, 正常, 一般",
    2.0: "high, important, 高, 重要",
    4.0: "urgent, rush, critical, highest, very high, hot, expedite, 急, 紧急, 加急, 特急",
}
_STATE_OF: dict[str, str | float] = {w: s for s, ws in _STATES.items() for w in ws.split(",")}
WORDS: dict[str, dict[str, str | float]] = {
    "status": _STATE_OF,
    "order_status": _STATE_OF,
    "receipt_status": _STATE_OF
    | dict.fromkeys(["ordered", "on order", "shipped", "in transit", "partly received"], "open")
    | dict.fromkeys(["received", "arrived", "已到货", "已入库"], "done")
    | dict.fromkeys(["draft", "rfq"], "held"),
    "priority": {word: weight for weight, words in _WEIGHTS.items() for word in words.split(",")},
}
"""The roles whose cells are words from a list, and what each stands for unless a mapping says."""

NOTHING = {
    "",
    "-",
    "--",
    "–",
    "—",
    "——",
    "/",
    "n/a",
    "N/A",
    "NULL",
    "null",
    "None",
    "NaN",
    "nan",
    "无",
}
EXCEL_ERROR = re.compile(r"#(N/[ABD]|NV|N\.A\.|Н/Д|SAKNAS|I/T|[¡¿]?[^\W\d_][\w/]{2,11}[!?]|##+)")
DITTO = {"同上", "〃"}
EVERY = {"*", "all", "any", "any other", "anything", "全部", "所有"}
TOTALS = {"total", "totals", "grandtotal", "subtotal", "sum", "合计", "总计", "小计"}

UNIT_NAMES = {0.001: "ms", 1: "second", 60: "minute", 3600: "hour", 86_400: "day", 604_800: "week"}
CANNOT_RUN = {"x", "×", "✗", "inf", "∞", "na", "no", "不可", "不能"}
FORBIDDEN = {"forbidden", "never", "not allowed", "禁止", "不允许", *CANNOT_RUN} - {"na", "no"}
UNLIMITED = {"unlimited", "infinite", "inf", "∞", "无限", "不限"}
COMBINING = {
    **dict.fromkeys(["max", "longest", "parallel", "最长"], "max"),
    **dict.fromkeys(["sum", "add", "add up", "total", "累加"], "sum"),
}
RESOURCE_KINDS = {
    **dict.fromkeys(["worker", "person", "people", "operator", "labour", "labor"], "worker"),
    **dict.fromkeys(["人员", "工人", "人"], "worker"),
    **dict.fromkeys(["tool", "mould", "mold", "die", "fixture", "jig"], "tool"),
    **dict.fromkeys(["工具", "模具", "工装", "夹具"], "tool"),
}

# What the rows and columns of a matrix are called, and the matrix itself.
_COUNT = r"[ _#.-]*(\d+|(?<=[ _\u4e00-\u9fff-])[a-z])"
JOB_LABEL = re.compile(rf"(?i)(j|job|order|wo|lot|part|product|工件|订单|工单|作业|产品){_COUNT}")
STEP_LABEL = re.compile(rf"(?i)(o|op|oper|operation|step|task|工序|工步){_COUNT}|第.+道.*")
MACHINE_LABEL = re.compile(
    rf"(?i)(m|mc|mach|machine|wc|station|resource|机器|设备|机床|机台|工位){_COUNT}|\d+号机.?"
)
SHOP_WORD = re.compile(
    r"ing\b|cut|saw|lathe|turn|mill|drill|grind|weld|paint|press|cnc|laser|bend|brake|assembl|pack"
    r"|inspect|test|oven|furnace|polish|wash|dry|print|mix|coat|sand|bore|hone|stamp|punch|\bqc\b"
    r"|[车铣刨磨钻镗锯焊切冲喷检装涂烘抛]|热处理|折弯|下料"
)
NO_MACHINE = re.compile(
    r"total|\bsum\b|priorit|price|profit|revenue|cost|value|weight|^(no|id|index|#)\.?$|customer"
    r"|note|remark|comment|unnamed|合计|总|优先|价|成本|序号|客户|备注"
)
OF_TANKS = re.compile(r"(?i)tank|silo|\bvats?\b|罐|料仓")
OF_TIMES = re.compile(r"time|dur|hours|minutes|时间|工时|时长|耗时")
OF_MACHINES = re.compile(r"mach|seq|rout|order|resource|station|机器|设备|机床|机台|顺序|路线")

# Of what was not read: the headers that sound like a rule, and names that are harmless even so.
SOUNDS_LIKE_A_RULE = re.compile(
    r"status|state\b|priorit|urgen|rush|shift|calendar|holiday|absen|availab|capacit|efficien|oee"
    r"|speed|rate\b|qty|quantit|done|complet|remain|progress|scrap|yield|time|durat|hours|due"
    r"|deadline|releas|earliest|latest|ready|start|wait|queue|\blag|lead|set ?up|changeover|clean"
    r"|batch|\blots?\b|split|load|overlap|held|hold|until|block|predecess|depend|preced|alternat"
    r"|sequence|rout(e|ing)|machine|work ?cent|workstation|resource|operator|worker|skill|crew"
    r"|tool|mou?ld|fixture|tank|stock|on hand|component|required|consum|transport|travel|location"
    r"|subcontr|outsourc|active|enabled|disabled|frozen|locked|\bm(in|ax)\b|per (unit|piece|cycle)"
    r"|finish|\bend\b|cancel|closed|\bbreaks?\b|allergen|attribute|buffer|reserved|waste|skip"
    r"|promise|allocat|penalt|optional"
    r"|状态|优先|急|班|效率|产能|速度|数量|完成|剩余|时间|工时|交期|批|等待|库存"
    r"|设备|模具|前置|紧前|外协|委外"
)
HARMLESS = re.compile(
    r"customer|client|supplier|vendor|descr|\bnotes?\b|remark|comment|reason|\bname\b|price|cost"
    r"|created|modified|updated|(actual|real) (\w+ )?(time|dur)|warehouse"
    r"|read ?me|\babout\b|instruction|legend"
    r"|cover|summary|pivot|\blog\b|客户|供应商|描述|备注|说明|名称|价|成本|创建|实际工时"
)
NO_STEP = {"none", "start", "nothing", "0", "[]", "开始"}
