"""The usual names of columns and sheets, in English and Chinese.

Case, spaces and punctuation do not count, and a name may end in "id", "no", "code", 号 or 编码.
Names after a `|` are vague, and those after a second one loose: each group is used only where no
column has a name from an earlier one. `phrases.py` has the words that may stand beside a name.
"""

_JOB = """job, work order, order, wo, production order, manufacturing order, mo, shop order,
    job order, prod order, 工单, 工件, 订单, 作业, 生产订单, 生产工单, 制造订单, 任务单, 派工单,
    工令 | job name, order name, 工件名称, 工单名称, 订单名称
    | lot, batch, workpiece, ticket, project, po, so, 批次, 批, 单号, 生产单, 制令, 项目"""
_PRODUCT = """product, item, part, sku, article, 产品, 零件, 物料, 料号, 品号
    | product name, item name, part name, product type, part type, job type, model, material,
    产品名称, 零件名称, 物料名称, 品名, 型号, 产品型号, 产品类型, 图号, 货号
    | style, recipe, 款号"""
_CENTRES = "work center, work centre, wc, 工作中心"
_GROUPS = """machine group, machine type, machine pool, resource group, equipment group,
    equipment type, work cell, 设备组, 机器组, 设备类型, 机器类型, 设备类别, 资源组"""
_MACHINES = """machine, workstation, resource, equipment, station,
    设备, 机器, 机床, 机台, 工位, 工作站, 资源, 加工设备"""
_MACHINE_NAMES = """machine name, resource name, equipment name, workstation name,
    设备名称, 机器名称, 机床名称"""
_MACHINE = f"""{_MACHINES}, {_CENTRES} | {_MACHINE_NAMES}, work center name, 工作中心名称
    | {_GROUPS}, mach, mc, mch, device, processor, work ctr, production line, 产线, 生产线"""
_DURATION = """duration, run time, processing time, process time, proc time, operation time,
    op time, machining time, duration expected, expected duration, planned duration,
    planned time, 加工时间, 加工时长, 加工工时, 工序时间, 工序工时, 作业时间, 时长
    | time, run, work, seconds, minutes, mins, hours, hrs, standard time, 工时, 时间, 耗时
    | dur, pt, p time, processing, fixed time, 用时, 工期, 历时, 持续时间"""
_SETUP = """setup, setup time, setup duration, changeover, changeover time, 换型时间, 准备时间,
    准备工时, 换模时间, 调机时间, 换线时间, 切换时间, 调整时间, 设置时间, 准终工时
    | prep time, preparation time, make ready, 准备, 换型, 换模, 调机, 换型工时, 装夹时间"""
_CALENDAR = """calendar, shift pattern, shift model, 日历, 工作日历, 班制
    | shifts, pattern, shift, shift name, 班次"""
_FROM = "from, start, begin, start time, starts, 开始, 开始时间, 从, 起 | start date, 开始日期"
_TO = "to, end, until, finish, end time, ends, 结束, 结束时间, 到, 至, 止 | end date, 结束日期"
_STEP = """step, sequence, seq, op seq, operation sequence, routing step, position, pos,
    operation no, operation number, operation id, op no, op number, op id,
    工序号, 工序编号, 工序序号, 工序顺序, 工步号, 顺序, 步骤 | 序号, idx
    | operation order, op order, step order, task order, 次序, 道次"""
_WORKERS = """operator, worker, person, employee, staff, crew, labour, labor, skill, qualification,
    人员, 操作工, 操作员, 工人, 员工, 技能, 工种, 班组"""
_TOOLS = "tool, tooling, mould, mold, die, fixture, jig, 模具, 工装, 夹具, 工具, 刀具"
_WHO = f"""{_MACHINE}, who, person, worker, operator, employee, tool, mould, mold,
    人员, 员工, 姓名, 模具"""
_COST_RATE = "cost rate, cost per, hourly rate, hourly cost, 费率, 小时费率 | rate, wage"
_UNTIL = """held until, hold until, kept until, keep until, occupied until, tank until, tool until,
    tank held until, tool held until, tool kept until, in use until, until step, released after,
    freed after, free after, emptied by, 占用至, 占用到 | until"""
_HANDOVER = "handover, can hand over, shift handover, 可交接, 交接班"
_TANKS = "tank, silo, vat, 储罐, 料仓, 罐"
_VOLUME = "volume, working volume, tank size, tank capacity, tank volume, 容积, 罐容"
_MEASURE = "unit, uom, unit of measure, stock uom, component unit, 单位, 计量单位"
_MATERIAL = f"""material, raw material, component, ingredient, 原料, 原材料, 材料, {_PRODUCT}"""

STEP_OR_NAME = "operation or name"
"""The role of headers under which shops put step numbers, or names such as "Drill"."""

OPERATIONS = {
    "job": _JOB,
    "operation": _STEP,
    "name": """operation name, op name, step name, task name, operation description,
        工序名称, 工序名, 工序描述, 工序内容 | name, description, 名称, 描述
        | op description, op desc, step description, task description, operation short text""",
    STEP_OR_NAME: """operation, op, oper, task, process, activity, 工序, 工步, 任务
        | | stage, phase, 阶段, 制程""",
    "stage": "",
    "position": "",
    "machine": _MACHINE,
    "duration": _DURATION,
    "unit_duration": """unit duration, unit time, cycle time, piece time, 单件工时, 单件时间,
        单件加工时间, 单位工时 | 节拍, 每节拍时间
        | cycle, ct, takt, takt time, 节拍时间, 循环时间""",
    "setup": _SETUP,
    "lead_time": "lead time, outside, outside time, turnaround, subcontract time, 外协周期",
    "unit": "time unit, 时间单位, 工时单位 | unit, uom, 单位",
    "route": """route, routing, machine sequence, machine order, process route, 工艺路线, 加工路线,
        路线, 机器顺序, 设备顺序, 工艺流程 | path, flow, 路径, 工艺""",
    "variant": """route variant, routing variant, route version, routing version, route option,
        alternative route, alternative routing, alternate route, alternate routing, alt route,
        alt routing, routing alternative, production version, 工艺版本, 备选路线, 替代工艺""",
    "route_cost": "route cost, routing cost, extra cost of route, 路线成本",
    "product": _PRODUCT,
    "quantity": """quantity, qty, order quantity, order qty, lot size, batch size, pieces, pcs,
        数量, 总数量, 订单数量, 计划数量, 生产数量, 工单数量, 批量 | amount, 件数
        | demand, units, order size, quantity to produce, qty to produce, qty to make,
        qty to manufacture, volume, 需求量, 订购数量, 订货量, 订单量, 产量""",
    "base_quantity": "base quantity, base qty, 基本数量, 基准数量, 基础数量",
    "per_cycle": """pieces per cycle, parts per cycle, units per cycle, qty per cycle, cavities,
        output per cycle, pcs per cycle, 每节拍产出数量, 每节拍产量, 模穴数, 穴数""",
    "lot_size": """batch qty, batch quantity, batch weight, batch volume, lot qty, max batch,
        max batch size, max lot, max lot size, pieces per batch, units per batch, qty per batch,
        pieces per lot, split size, lots of, 每批数量, 每批重量, 最大批量, 分批数量""",
    "split": """can split, split, splittable, may split, can be split, split allowed, allow split,
        allow splitting, splitting, 可拆分, 可分批""",
    "least_lot": """min split, min split qty, min split quantity, min split size, min lot,
        minimum split, minimum split qty, minimum split quantity, min lot size, minimum lot,
        minimum lot size, min sublot, smallest lot, min run, minimum run, 最小拆分量, 最小批量""",
    "unit_size": """unit weight, unit volume, unit size, piece weight, weight each, net weight,
        fill weight, fill volume, net content, pack weight, 单重, 单件重量, 净重, 净含量""",
    "fixed_time": "",
    "status": "status, operation status, op status, step status, 状态, 工序状态 | state",
    "order_status": "order status, job status, work order status, wo status, 订单状态, 工单状态",
    "done": """qty done, quantity done, pieces done, done qty, qty complete, qty completed,
        quantity completed, completed qty, completed quantity, qty finished, finished qty,
        qty produced, quantity produced, produced qty, produced quantity, qty made, good qty,
        qty good, good pieces, confirmed qty, 完成数量, 已完成数量, 完工数量, 已完工数量, 报工数量
        | done, complete, completed, finished, produced, 已完成""",
    "order_done": "",
    "left": """remaining qty, qty remaining, remaining quantity, quantity remaining, open qty,
        qty open, open quantity, outstanding qty, qty outstanding, balance qty, qty left,
        pieces left, remaining pieces, 剩余数量, 未完成数量, 未完工数量""",
    "order_left": "",
    "skip_cost": "skip cost, 放弃成本, 拒单成本",
    "priority": "priority, prio, urgency, 优先级, 优先度, 紧急程度",
    "release": """release, release date, release time, earliest start, earliest start date,
        ready time, ready date, arrival, arrival time, available from, not before,
        释放时间, 释放日期, 投放时间, 到达时间, 最早开始, 最早开始时间, 最早开工时间, 下达日期
        | | arrival date, released, ready, 到达日期, 到达时刻, 到达, 释放, 投放日期, 下达时间,
        就绪时间, 最早开始日期, 最早开工日期, 可开工日期""",
    "due": """due, due date, due time, due by, deadline, date deadline, delivery date, need date,
        required date, 交货期, 交期, 需求日期, 交货日期, 交付日期, 截止日期, 截止时间, 交货时间
        | delivery, expected delivery date, promised date, ship date
        | ship by, finish by, complete by, requested delivery, 计划交期,
        need by, needed by, required by, promise date, requested date, date due, 交付期,
        交付时间, 交货日, 到期日, 到期时间, 完工期限, 期限, 要求完成日期, 要求完工日期""",
    "hard_deadline": "hard deadline, firm deadline, must finish by, 硬性交期, 硬截止, 硬性截止日期",
    "window": "window, due window, delivery window, time window, 交货窗口, 交货期窗口, 时间窗",
    "window_start": """window start, window from, due window start, due window from, due from,
        earliest due, earliest due date, earliest delivery, 最早交货期, 最早交期, 窗口开始""",
    "window_end": """window end, window to, due window end, due window to, due to, due until,
        latest due, latest due date, latest delivery, 最晚交货期, 最迟交货期, 最晚交期, 窗口结束""",
    "tardiness_weight": """tardiness weight, late weight, lateness weight, tardiness penalty,
        late penalty, tardiness cost, 拖期权重, 延期权重, 拖期惩罚, 延迟权重
        | weight, weights, 权重 | priority weight""",
    "earliness_weight": """earliness weight, early weight, earliness penalty, early penalty,
        earliness cost, 提前权重, 提前惩罚""",
    "family": """family, setup family, product family, part family, setup group, changeover group,
        产品族, 零件族, 换型组, 换型族, 族 | 系列, 产品系列""",
    "lag": """lag, lag time, time lag, min lag, min wait, minimum wait,
        transport time, transfer time, move time, cooling time,
        间隔时间, 转运时间, 运输时间, 冷却时间, 滞后时间 | wait time, wait after, 等待时间""",
    "max_lag": """max lag, maximum lag, max wait, maximum wait, max wait time, longest wait,
        max hold, max hold time, max holding time, maximum hold time, max storage time, use within,
        最长等待, 最长等待时间, 最大等待时间, 最大间隔""",
    "transfer": """transfer, transfer lot, transfer batch, transfer quantity, transfer qty,
        send ahead, send ahead quantity, overlap quantity, 转移批量, 转运批量, 流转批量""",
    "follows": "follows, follows step, after step, previous step, 紧前工序, 前置工序, 前道工序",
    "after": """after, after job, after jobs, predecessor, predecessors, depends on,
        predecessor stations, predecessor machines, predecessor operations, predecessor steps,
        前置工单, 紧前工单, 前置订单, 前置作业, 前置工件""",
    "parent": """parent order, parent job, parent work order, parent wo, 父订单, 父工单, 上级订单,
        上级工单, 上层工单, 母工单 | parent, goes into, feeds, assembly order, 父级, 上级, 父项""",
    "step_after": "step after, step needs, step waits for, 工序前置工单",
    "step_release": "step release, material ready, material date, 物料到位时间, 齐套日期",
    "booked": "booked, booked start, booked for, fixed start, 预约开始, 固定开始时间",
    "pausable": "pausable, interruptible, can pause, 可中断, 可暂停",
    "uses": "uses, 占用资源",
    "worker": f"| {_WORKERS}",
    "tool": f"| {_TOOLS} | {_TANKS}",
    "until": _UNTIL,
    "handover": _HANDOVER,
    "same_machine_as": """same machine as, same machine as step, same machine as op, same machine,
        same resource as, same line as, 同设备工序, 同机工序""",
    "size": "load size, size in load, 装载量, 占用容量",
    "cost": "operation cost, step cost, 工序成本, 工序费用 | cost, 成本, 费用",
    **dict.fromkeys(["component", "per_parent", "required", "issued", "consumed_at", "item"], ""),
}
COMPONENTS = {
    "parent": f"""parent, assembly, parent product, parent item, parent part, parent sku,
        parent material, finished good, finished product, finished item, end product,
        父件, 母件, 父项, 父物料, 上级物料, 父产品, 成品, 总成 | | {_PRODUCT.replace("|", ",")}""",
    "job": _JOB.partition("|")[0],
    "version": "bom version, bom alternative, alternative bom",
    "component": """component, child, subassembly, child product, child item, child part,
        child sku, child material, component product, component item, component part,
        component sku, 子件, 子项, 子物料, 下级物料, 子产品, 组件, 部件, 零部件
        | raw material, ingredient, input, consumes, packaging, 原料, 原材料, 材料""",
    "per_parent": """quantity per, qty per, per parent, qty per parent, quantity per parent,
        qty per assembly, usage, consumption, 用量, 单位用量, 单台用量, 单耗
        | quantity, qty, amount, component qty, component quantity, material qty, 数量""",
    "level": "level, bom level, lvl, 层级",
    "required": "required qty, qty required, required quantity, total qty, 需求数量, 总用量",
    "issued": "issued, issued qty, qty issued, consumed qty, qty consumed, 已领数量, 已发数量",
    "base_quantity": f"{OPERATIONS['base_quantity']}, output qty, parent qty, bom qty",
    "scrap": "scrap, scrap rate, scrap factor, scrap pct, waste, loss, 损耗率",
    "consumed_at": """consumed at, consumed in, used at, used in, needed at, at step, at op,
        used at step, used at op, consumed in operation, 投料工序
        | operation, op, step, op seq, operation sequence, 工序""",
    "measure": _MEASURE,
}
_SUPPLIES = {
    "material": _MATERIAL,
    "stock": """on hand, stock, in stock, qty on hand, quantity on hand, on hand qty, stock qty,
        on hand quantity, stock on hand, stock level, current stock, opening stock, inventory,
        qty in stock, actual qty, balance qty, 库存, 库存数量, 现有库存, 现存量
        | available, qty available, free stock, balance, unrestricted, 可用量, 结存""",
    "lead_time": """lead time, supplier lead time, purchase lead time, replenishment time,
        reorder time, lead, 采购提前期, 提前期, 采购周期""",
    "receipt": "po, purchase order, 采购订单, 采购单 | order, reference, document, receipt, 单号",
    "incoming": "on order, qty on order, incoming, incoming qty, in transit, 在途, 在途数量",
    "received": "received, qty received, received qty, delivered qty, 已到货数量",
    "outstanding": """open qty, qty open, open quantity, outstanding, outstanding qty, qty due,
        qty outstanding, remaining qty, qty remaining, 未到货数量""",
    "arrival": """arrival, arrival date, arrives, eta, expected, expected date, expected arrival,
        delivery date, receipt date, confirmed date, next delivery, due in, 到货日期, 预计到货
        | due, due date, delivery, promised date, promise date, available from, 交货日期, 交期""",
    "receipt_status": "",
    "factor": "conversion factor",
    "measure": _MEASURE,
}
STOCK = _SUPPLIES | {"stock": f"{_SUPPLIES['stock']} | quantity, qty, amount, 数量"}
RECEIPTS = _SUPPLIES | {
    "stock": "",
    "incoming": f"{_SUPPLIES['incoming']}, quantity, qty, 数量, 采购数量 | ordered | amount",
    "arrival": f"{_SUPPLIES['arrival']} | date, when, 日期",
    "receipt_status": "status, state, 状态",
}
MACHINES = {
    "machine": f"""id, {_MACHINES} | {_MACHINE_NAMES}, name, 名称
        | member, mach, device, 成员, {_TANKS}""",
    "centre": f"""{_CENTRES}, {_GROUPS} | work center name, 工作中心名称
        | group, pool, center, centre, cell, type, department, 组, 类型, 车间""",
    "calendar": _CALENDAR,
    "initial_family": "initial family, current family, set up for, 初始产品族, 当前产品族",
    "default_setup": """default setup, default setup time, default changeover, 默认换型时间
        | setup, setup time, changeover, 换型时间""",
    "stations": """stations, places, number of machines, no of machines, num machines, n machines,
        machine count, parallel machines, 台数, 工位数, 设备数量, 机器数量, 设备台数
        | capacity, count, quantity, qty, units, 数量""",
    "batch_size": """batch size, load size, load capacity, max load, maximum load, max batch size,
        炉容量, 装炉量, 每炉数量""",
    "volume": _VOLUME,
    "until": _UNTIL,
    "mixed_times": "mixed times, mix times, can mix times, mixed loads, mixed cycle times, 可混炉",
    "blocking": "blocking, blocks, no buffer, no buffer after, no storage, 阻塞, 无缓存",
    "buffer": "buffer, buffer after, output buffer, buffer size, room after, 缓存",
    "location": "location, site, hall, building, plant, 位置, 厂区 | area, bay, zone, 区域",
    "combine": "combine, combine setups, combine changeovers, changeover rule, 换型合并",
    "handover": _HANDOVER,
    "efficiency": "efficiency, time efficiency, efficiency factor, efficiency pct, 效率",
    "alternatives": "alternatives, alternative machines, backup machine, 替代设备, 备用设备",
    "days": "working days, work days",
    "from": "shift start, work from",
    "to": "shift end, work to",
    "enabled": "",
    "holidays": "holiday list",
    "cost_rate": _COST_RATE,
    "uses": "uses, 占用资源",
    "worker": f"| {_WORKERS}",
    "setup_uses": "setup uses, 换型占用资源 | setter, 调机员",
}
RESOURCES = {
    "resource": f"""id, resource, 资源, 姓名, 工号, {_TOOLS}, operator, worker, person, employee,
        人员, 操作工, 操作员, 工人, 员工 | name, 名称""",
    "kind": "kind, 类别 | type, 类型",
    "skills": "skills, skill, qualifications, can do, 技能, 工种",
    "capacity": "count, headcount, capacity, how many, 人数, 数量 | quantity, qty, number",
    "calendar": f"shift, 班次, {_CALENDAR}",
    "cost_rate": _COST_RATE,
}
TOOLS = RESOURCES | {
    "resource": f"{_TANKS}, {RESOURCES['resource']}",
    "skills": f"{RESOURCES['skills']} | group, pool, 组",
    "volume": _VOLUME,
    "until": _UNTIL,
}
SHIFTS = {
    "calendar": _CALENDAR,
    "machine": _WHO,
    "days": "days, day, weekdays, weekday, 星期, 工作日",
    "date": "date, 日期",
    "from": _FROM,
    "to": _TO,
    "enabled": "",
}
HOLIDAYS = {"calendar": _CALENDAR, "date": "date, day, 日期 | holiday, 节假日, 假日"}
DOWNTIME = {"machine": f"{_WHO}, name", "date": "| | date, 日期", "from": _FROM, "to": _TO}
SETUPS = {
    "machine": f"{_MACHINE}, line",
    "attribute": """attribute, characteristic, property, criterion, change of, change in,
        属性, 特性 | change, change type, changeover type, parameter, feature""",
    "from": """from, from family, previous, 从, 前产品族, 原产品族
        | from job type, from product type, from type, from product,
        from item, from part, from job, product from, 前产品, 原产品, 从产品""",
    "to": """to, to family, next, 到, 至, 后产品族, 新产品族
        | to job type, to product type, to type, to product,
        to item, to part, to job, product to, 后产品, 新产品, 到产品""",
    "duration": f"{_SETUP.partition('|')[0]}, {_DURATION}",
}
TRANSPORT = {
    "from": "from, origin, source, 从, 起点",
    "to": "to, destination, 到, 至, 终点",
    "duration": f"""transport time, travel time, transit time, transfer time, move time,
        运输时间, 转运时间, {_DURATION}""",
}
ACTUALS = {
    "job": _JOB,
    "operation": f"operation, op, 工序, {_STEP}",
    "lot": "lot, lot no, lot number",
    "machine": _MACHINE,
    "station": "station",
    "resources": "resources, uses, people and tools",
    "start": "actual start, 实际开始, 实际开始时间 | start, started, start time, 开始, 开始时间",
    "end": "actual end, 实际结束, 实际结束时间 | end, ended, finish, end time, 结束, 结束时间",
    "start_at": "start at, starts at, started at",
    "end_at": "end at, ends at, ended at",
    "remaining": "remaining, remaining time, time left, 剩余时间, 剩余工时",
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
    "absences": "| | absence, leave, vacation, time off, 请假, 休假, 缺勤",
    "overtime": "| | overtime, extra shift, 加班",
    "setups": f"""setups, setup, setup times, changeovers, changeover, 换型, 换型时间, 换模
        | | {_SETUP.replace("|", ",")}, 切换, 换线, 换产, 换产时间""",
    "settings": "settings, 设置",
    "help": "help, 帮助",
    "orders": f"| | {_JOB.replace('|', ',')}, demand, 需求",
    "components": """| | bom, bill of material, component, structure, material, recipe, ingredient,
        part list, material requirement, 物料清单, 产品结构, 配方""",
    "people": f"| | people, personnel, {_WORKERS}",
    "tools": f"| | {_TOOLS}, {_TANKS}",
    "stock": "| | stock, inventory, on hand, stock level, stock on hand, stock balance, 库存",
    "receipts": """| | receipt, delivery, purchase order, purchase, supply, incoming, inbound,
        goods in, open po, 采购订单, 采购单, 到货, 在途""",
    "transport": """| | transport, transport time, travel, travel time, transit, transit time,
        transfer, transfer time, move, move time, 运输, 运输时间, 转运时间""",
}
KINDS = {
    **dict.fromkeys(["operations", "orders", "products"], OPERATIONS),
    "components": COMPONENTS,
    "stock": STOCK,
    "receipts": RECEIPTS,
    "machines": MACHINES,
    "people": RESOURCES,
    "tools": TOOLS,
    "shifts": SHIFTS,
    "holidays": HOLIDAYS,
    **dict.fromkeys(["downtime", "absences", "overtime"], DOWNTIME),
    "setups": SETUPS,
    "transport": TRANSPORT,
    "settings": SETTINGS,
    "nothing": {},
}
"""What a sheet may hold, and the names of its columns. A role with no names needs a mapping."""

# The roles whose cells are lengths of time, points in time, numbers, or yes and no.
SPANS = {"duration", "unit_duration", "setup", "lag", "max_lag", "default_setup", "remaining"}
SPANS |= {"lead_time"}
CLOSING = {"due", "hard_deadline", "window_end"}  # a bare date takes in that whole day
POINTS = {*CLOSING, "release", "window", "window_start", "step_release", "booked", "arrival"}
POINTS |= {"from", "to", "date", "start", "end", "start_at", "end_at"}
MEASURED = {"lot_size", "least_lot", "unit_size", "volume", "per_parent", "required", "issued"}
MEASURED |= {"stock", "incoming", "received", "outstanding", "batch_size"}  # perhaps in kg
AMOUNTS = {"quantity", "tardiness_weight", "earliness_weight", "transfer", "size", "cost"}
AMOUNTS |= {"cost_rate", "base_quantity", "per_cycle", "efficiency", "scrap"}
AMOUNTS |= {"done", "order_done", "left", "order_left", "skip_cost", "route_cost", "factor"}
AMOUNTS |= MEASURED
FLAGS = {"pausable", "split", "handover", "mixed_times", "blocking"}

# The roles that hold for a whole job, and so may stand in a table of orders; and for a product.
OF_A_JOB = [
    *("product", "quantity", "release", "due", "hard_deadline", "window", "window_start"),
    *("window_end", "tardiness_weight", "earliness_weight", "family", "after", "parent"),
    *("priority", "order_status", "order_done", "order_left", "skip_cost"),
]
OF_A_PRODUCT = ["family", "unit_size", "lot_size", "split", "least_lot"]
OF_A_BILL = ["component", "per_parent", "required", "issued", "consumed_at", "item"]
ATTRIBUTE = "attribute "
"""Before the name of an attribute, it makes the role of the column that has its values."""

DESCRIPTIONS = {
    "job": "The job or order",
    "operation": "The step's number",
    "name": "The step's name",
    "stage": "A number that steps share if they run side by side",
    "position": "What puts a job's rows in order",
    "machine": "The machine, or a list of machines that can do it",
    "duration": "Time for the whole order",
    "unit_duration": "Time for each piece",
    "setup": "Setup time, counted with the operation",
    "lead_time": "The days that a subcontractor takes, for a step with no other time",
    "unit": "The unit of the row's times",
    "route": "The job's whole route",
    "variant": "Which of the job's routes the step belongs to",
    "route_cost": "Cost of taking that route",
    "product": "The product, which links an order to its routing",
    "quantity": "Pieces in the order",
    "base_quantity": "Pieces for which the routing's time is",
    "per_cycle": "Pieces that one cycle makes, whose time is given",
    "lot_size": "The size of the batches in which the step is made",
    "split": "Whether the step may be split into equal lots",
    "least_lot": "The smallest lot of such a split",
    "unit_size": "What one piece weighs or holds, in kg or litres",
    "skip_cost": "Cost of leaving the order out",
    "fixed_time": "Whether the row's time is for the whole order after all",
    "status": "Whether the step is open, done, held or cancelled",
    "order_status": "Whether the order is open, done, held or cancelled",
    "done": "Pieces that the step has made",
    "order_done": "Pieces that have been through all steps",
    "left": "Pieces that the step has yet to make",
    "order_left": "Pieces of the order that are yet to be made",
    "priority": "A word that stands for the cost of being late",
    "release": "The job's earliest start",
    "due": "Due date",
    "hard_deadline": "A hard deadline, which outranks the objective",
    "window": "Due window, in one cell",
    "window_start": "Opening of the due window",
    "window_end": "Close of the due window",
    "tardiness_weight": "Cost of a time unit late",
    "earliness_weight": "Cost of a time unit early",
    "family": "Setup family",
    "lag": "Least wait after the step",
    "max_lag": "Longest wait after the step",
    "transfer": "Pieces that move on together, so that steps overlap",
    "follows": "The steps that this one follows",
    "after": "Jobs that must be finished first",
    "parent": "The order that this one goes into",
    "step_after": "Jobs that must be finished before this step",
    "step_release": "This step's earliest start",
    "booked": "The start for which this step is booked",
    "pausable": "Whether the step may pause for a break",
    "uses": "People, skills and tools that the step needs",
    "worker": "People or skills that the step needs",
    "tool": "Tools that the step needs",
    "until": "The later step until whose end a tank or tool is kept",
    "handover": "Whether a colleague with the skill may go on at the end of a shift",
    "same_machine_as": "An earlier step that runs on the same machine",
    "size": "The room that it takes in an oven's load",
    "cost": "Cost of running the step there",
    "component": "A component of the parent",
    "per_parent": "Components in each parent",
    "required": "Components for the whole order",
    "issued": "Components that the order has had already",
    "consumed_at": "The step that takes the component",
    "item": "The item that a routing makes, where orders name the routing",
}
