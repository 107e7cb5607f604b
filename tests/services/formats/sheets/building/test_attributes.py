import pytest

from tests.sheet_files import planned, read, warnings, workbook

SHOP = {
    "Orders": "Order,Product\nA,Satay\nB,Ketchup",
    "Routings": "Product,Step,Machine,Duration\nSatay,1,Filler,10\nKetchup,1,Filler,10",
    "Products": "Product,Allergen,Colour\nSatay,nut,dark\nKetchup,None,red",
}
ALLERGEN = {
    "attribute": "Allergen",
    "changes": [
        {"from": "nut", "to": "none", "duration": 90},
        {"from": "none", "to": "nut", "duration": 5},
    ],
}
COLOUR = {
    "attribute": "Colour",
    "changes": [
        {"from": "dark", "to": "red", "duration": 30},
        {"from": "red", "to": "dark", "duration": 20},
    ],
}


@pytest.mark.parametrize(
    "sheets",
    [
        {
            "Changeovers": "Attribute,From,To,Minutes\nAllergen,nut,-,90\n,none,nut,5\n"
            "Colour,dark,red,30\ncolour,Red,dark,20"
        },
        {
            "Cleaning": "Line,What,From,To,Time\nFiller,Allergen,nut,None,90\n"
            ",Allergen,None,nut,5\n,Colour,dark,red,30\n,Colour,red,dark,20"
        },
        {
            "Allergen cleaning": ",nut,none\nnut,0,90\nnone,5,0",
            "Setups 2": "From colour,To colour,Minutes\ndark,red,30\nred,dark,20",
        },
    ],
)
def test_changeovers_by_attribute_in_other_layouts(sheets):
    book = workbook(**SHOP, **sheets)
    request = read(book)
    assert request["machines"][0]["setups"] == {"by_attribute": [ALLERGEN, COLOUR]}
    assert request["jobs"][1]["attributes"] == {"Allergen": "none", "Colour": "red"}
    assert planned(book).objective == 40
    assert "Not read" not in warnings(book)


def test_changeovers_may_add_up_and_begin_from_a_known_state():
    book = workbook(
        Ops="Job,Machine,Minutes,Colour,Width\nA,Coater,10,red,30",
        Machines="Machine,Combine,Current colour,Current width\nCoater,sum,blue,40",
        Setups="Change of,Minutes\nColour,20\nWidth,7",
    )
    assert planned(book).objective == 37


@pytest.mark.parametrize(
    "sheets",
    [
        {"Machines": "Machine,Color change (min),Width change (h)\nCoater,20,0.5"},
        {"Changeovers (min)": "Machine,Colour,Width\nCoater,20,30"},
        {"Changeovers": "Change,Time (min)\nColour change,20\nWidth,30"},
    ],
)
def test_one_time_for_each_attribute(sheets):
    book = workbook(Ops="Job,Machine,Minutes,Colour,Width (mm)\nA,Coater,10,red,30", **sheets)
    assert read(book)["machines"][0]["setups"]["by_attribute"] == [
        {"attribute": "Colour", "default": 20},
        {"attribute": "Width (mm)", "default": 30},
    ]


def test_a_step_may_have_a_value_of_its_own():
    book = workbook(
        Ops="Job,Machine,Minutes,Ink\nA,Press,1,red\nA,Press,1,\nA,Press,1,blue",
        Setups="Attribute,Minutes\nInk,20",
    )
    steps = read(book)["jobs"][0]["operations"]
    assert [step.get("attributes") for step in steps] == [None, None, {"Ink": "blue"}]


def test_what_no_changeover_or_no_product_names_is_reported():
    changes = "Attribute,From,To,Minutes\nColour,red,white,9\nFormat,*,*,9"
    first, second = warnings(workbook(**SHOP, Changeovers=changes)).splitlines()[1:3]
    assert first == 'Setups go by "Format", but no order or product has such a column.'
    assert second == 'No setup by "Colour" names "dark", so they need none.'


def test_a_sheet_of_products_may_be_empty():
    book = workbook(**SHOP | {"Products": "Product,Colour"}, Setups="Attribute,Minutes\nColour,9")
    assert warnings(book).startswith('Setups go by "Colour", but no order or product')


def test_a_family_may_change_to_any_other():
    book = workbook(Ops="Job,Machine,Minutes\nA,Saw,1", Setups="From,To,Minutes\nA,any,9")
    assert read(book)["machines"][0]["setups"]["changes"] == [
        {"from": "A", "to": "*", "duration": 9}
    ]
