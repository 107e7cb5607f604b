"""The usual names of columns and sheets, in English and Chinese.

Case, spaces and punctuation do not count, and a name may end in "id", "no", "code", 号 or 编码.
Names after a `|` are vague: they are used only where no column has a name from before it.
"""

_JOB = """job, work order, order, wo, production order, manufacturing order, mo, shop order,
    job order, prod order, 工单, 工件, 订单, 作业, 生产订单, 生产工单, 制造订单, 任务单, 派工单,
    工令, 工單, 訂單 | job name, order name, 工件名称, 工单名称, 订单名称"""
_MACHINE = """machine, work center, work centre, workstation, resource, equipment, wc, station,
    设备, 机器, 工作中心, 机床, 机台, 工位, 工作站, 资源, 加工设备, 設備, 機器, 機台
    | machine name, work center name, resource name, equipment name, workstation name,
    设备名称, 机器名称, 工作中心名称, 机床名称"""
_DURATION = """duration, run time, processing time, process time, proc time, operation time,
    op time, machining time, duration expected, expected duration, planned duration,
    planned time, 加工时间, 加工时长, 加工工时, 工序时间, 工序工时, 作业时间, 时长, 加工時間
    | time, run, work, seconds, minutes, mins, hours, hrs, standard time, 工时, 时间, 耗时, 工時"""
_CALENDAR = "calendar, shift pattern, shift model, 日历, 工作日历, 班制 | shifts, pattern"
_FROM = "from, start, begin, start time, starts, 开始, 开始时间, 从, 起 | start date, 开始日期"
_TO = "to, end, until, finish, end time, ends, 结束, 结束时间, 到, 至, 止 | end date, 结束日期"

OPERATIONS = {
    "job": _JOB,
    "operation": """step, sequence, seq, op seq, operation sequence, routing step, position, pos,
        operation no, operation number, operation id, op no, op number, op id,
        工序号, 工序编号, 工序序号, 工序顺序, 工步号, 顺序, 步骤, 工序號 | 序号, 序號, idx""",
    "name": """operation name, op name, step name, task name, operation description,
        工序名称, 工序描述, 工序内容, 工序名稱 | name, description, 名称, 描述""",
    "machine": _MACHINE,
    "duration": _DURATION,
    "unit_duration": """unit duration, unit time, cycle time, piece time, 单件工时, 单件时间,
        单件加工时间, 单位工时, 單件工時 | 节拍""",
    "quantity": """quantity, qty, order quantity, order qty, lot size, batch size, pieces, pcs,
        数量, 订单数量, 计划数量, 生产数量, 工单数量, 批量, 數量 | amount, 件数""",
    "release": """release, release date, release time, earliest start, earliest start date,
        ready time, ready date, arrival, arrival time, available from, not before,
        释放时间, 释放日期, 投放时间, 到达时间, 最早开始, 最早开始时间, 最早开工时间, 下达日期""",
    "due": """due, due date, due time, due by, deadline, date deadline, delivery date, need date,
        required date, 交货期, 交期, 需求日期, 交货日期, 交付日期, 截止日期, 截止时间, 交货时间,
        交貨期 | delivery, expected delivery date, promised date, ship date""",
    "window": "window, due window, delivery window, time window, 交货窗口, 交货期窗口, 时间窗",
    "window_start": """window start, window from, due window start, due window from, due from,
        earliest due, earliest due date, earliest delivery, 最早交货期, 最早交期, 窗口开始""",
    "window_end": """window end, window to, due window end, due window to, due to, due until,
        latest due, latest due date, latest delivery, 最晚交货期, 最迟交货期, 最晚交期, 窗口结束""",
    "tardiness_weight": """tardiness weight, late weight, lateness weight, tardiness penalty,
        late penalty, tardiness cost, 拖期权重, 延期权重, 拖期惩罚, 延迟权重
        | weight, weights, 权重""",
    "earliness_weight": """earliness weight, early weight, earliness penalty, early penalty,
        earliness cost, 提前权重, 提前惩罚""",
    "family": """family, setup family, product family, part family, setup group, changeover group,
        产品族, 零件族, 换型组, 换型族, 族 | 系列, 产品系列""",
    "lag": """lag, lag time, time lag, transport time, transfer time, move time, cooling time,
        间隔时间, 转运时间, 运输时间, 冷却时间, 滞后时间 | wait time, wait after, 等待时间""",
    "after": """after, after job, after jobs, predecessor, predecessors, depends on,
        前置工单, 紧前工单, 前置订单, 前置作业, 前置工件""",
    "pausable": "pausable, interruptible, can pause, 可中断, 可暂停",
}
STEP_OR_NAME = "operation, op, oper, task, process, activity, 工序, 工步, 任务"
"""Shops put step numbers under these headers, or names such as "Drill"."""

MACHINES = {
    "machine": f"id, {_MACHINE}, name, 名称",
    "calendar": _CALENDAR,
    "initial_family": "initial family, current family, set up for, 初始产品族, 当前产品族",
    "default_setup": """default setup, default setup time, default changeover, 默认换型时间
        | setup, setup time, changeover, 换型时间""",
}
SHIFTS = {
    "calendar": _CALENDAR,
    "machine": _MACHINE,
    "days": "days, day, weekdays, weekday, 星期, 工作日",
    "from": _FROM,
    "to": _TO,
}
HOLIDAYS = {"calendar": _CALENDAR, "date": "date, day, 日期 | holiday, 节假日, 假日"}
DOWNTIME = {"machine": _MACHINE, "from": _FROM, "to": _TO}
SETUPS = {
    "machine": _MACHINE,
    "from": "from, from family, previous, 从, 前产品族, 原产品族",
    "to": "to, to family, next, 到, 至, 后产品族, 新产品族",
    "duration": f"setup, setup time, changeover, changeover time, 换型时间, 准备时间, {_DURATION}",
}
SETTINGS = {"setting": "setting, key, option, 设置, 参数", "value": "value, 值, 取值"}
SETTING_NAMES = {
    "name": "name, 名称",
    "start": "start, start date, start time, 开始, 开始时间",
    "timezone": "timezone, 时区",
    "time_unit": "time unit, unit, 时间单位",
    "objective": "objective, 目标",
}
SHEETS = {
    "machines": f"machines, work centers, work centres, resources, 设备表, 设备清单, {_MACHINE}",
    "shifts": "shifts, shift, calendars, calendar, 班次, 班次表, 日历, 工作日历",
    "holidays": "holidays, holiday, 节假日, 假日",
    "downtime": "downtime, downtimes, maintenance, 停机, 停机时间, 检修, 维护",
    "setups": "setups, setup, setup times, changeovers, changeover, 换型, 换型时间, 换模",
    "settings": "settings, 设置",
    "help": "help, 帮助",
}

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
