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
    **dict.fromkeys(["yes", "y", "true", "1", "是"], True),
    **dict.fromkeys(["no", "n", "false", "0", "否"], False),
}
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
DITTO = {"同上", "〃"}
EVERY = {"*", "all", "any", "全部", "所有"}
TOTALS = {"total", "totals", "grandtotal", "subtotal", "sum", "合计", "总计", "小计"}

UNIT_NAMES = {0.001: "ms", 1: "second", 60: "minute", 3600: "hour", 86_400: "day", 604_800: "week"}
CANNOT_RUN = {"x", "×", "✗", "inf", "∞", "na", "no", "不可", "不能"}
FORBIDDEN = {"forbidden", "never", "not allowed", "禁止", "不允许", *CANNOT_RUN} - {"na", "no"}
UNLIMITED = {"unlimited", "infinite", "inf", "∞", "无限", "不限"}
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
OF_TIMES = re.compile(r"time|dur|hours|minutes|时间|工时|时长|耗时")
OF_MACHINES = re.compile(r"mach|seq|rout|order|resource|station|机器|设备|机床|机台|顺序|路线")
NO_STEP = {"none", "start", "nothing", "0", "[]", "开始"}
