"""Routes that show what a schedule asks of the plant over time: working hours, and material."""

from flask import Blueprint, Response

from shopsched.services.api import inputs
from shopsched.services.api.documents import Input
from shopsched.services.api.lookup import load_plan
from shopsched.services.api.openapi import describe
from shopsched.services.api.outputs import answer
from shopsched.solver_ext.report.capacity import CapacityLoad, Length, capacity_load
from shopsched.solver_ext.report.stock import StockList, stock_list

routes = Blueprint("capacity", __name__, url_prefix="/v1/runs/<run_id>")


class CapacityQuery(Input):
    period: Length = "day"


@routes.get("/capacity")
@describe({200: CapacityLoad}, query=CapacityQuery, problems=[409])
def get_capacity(run_id: str) -> Response:
    """Get the load of each work centre and skill against its capacity, by day or by week."""
    period = inputs.parse_query(CapacityQuery).period
    return answer(capacity_load(*load_plan(run_id), period))


@routes.get("/stock")
@describe({200: StockList}, problems=[409])
def get_stock(run_id: str) -> Response:
    """Get the stock of each material over time, and the jobs that draw on each delivery."""
    return answer(stock_list(*load_plan(run_id)))
