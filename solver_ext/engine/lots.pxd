from shopsched.solver_ext.engine.crews cimport Crew, Relief, start_crew
from shopsched.solver_ext.shop.view cimport ShopView
from shopsched.solver_ext.tools.ticks cimport Time


cdef struct Feeders:
    # Where each operation has been placed.
    const int* option
    const Time* end
    const int* workers  # `needs` for each operation
    int needs
    const int* relief_first  # or NULL, where nothing is handed over
    const int* relief_count
    const Relief* reliefs


cdef Time lots_ready(
    ShopView shop, int option, const Crew* crew, const Feeders* feeders
) noexcept nogil


cdef inline bint waits_for_lots(ShopView shop, int option) noexcept nogil:
    return shop.has_overlaps and shop.lot_first[option] < shop.lot_first[option + 1]


cdef inline Time lots_ready_by_machines(
    ShopView shop, int option, const int* options, const Time* ends
) noexcept nogil:
    """As `lots_ready`, where only the machines' calendars count."""
    cdef Feeders feeders = Feeders(options, ends, NULL, 0, NULL, NULL, NULL)
    cdef Crew crew
    if not waits_for_lots(shop, option):
        return 0
    start_crew(&crew, shop.option_machine[option])
    return lots_ready(shop, option, &crew, &feeders)
