from xml.etree import ElementTree

from former_names.replaced.graph_markup import pen, sample, shape


def test_the_released_functions_for_symbols_still_give_markup():
    line = f'<path d="M0 12h36" {pen("suggested")}/>'
    path, circle, number = ElementTree.fromstring(sample(line + shape("warning", 18, 12, 7)))
    assert (path.get("stroke-dasharray"), circle.get("cx"), number.text) == ("8 4", "18.0", "7")
