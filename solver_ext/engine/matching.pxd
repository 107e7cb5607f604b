from shopsched.solver_ext.engine.crews cimport Crew
from shopsched.solver_ext.engine.staffing cimport Task
from shopsched.solver_ext.engine.usage cimport Usage
from shopsched.solver_ext.shop.view cimport ShopView
from shopsched.solver_ext.tools.ticks cimport Time


cdef Time match_crew(
    ShopView shop, Usage usage, const Task* task, Crew* crew, Time give_up
) noexcept nogil
