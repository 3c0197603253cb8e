"""Reading XML, well-formed or not."""

import random
import xml.etree.ElementTree as expat

import pytest

from feelway.formats.errors import InputError, Location
from feelway.missions import check, load
from feelway.missions.interchange.elements import Element, parse_xml, xml_text


def shape(element):
    if isinstance(element, Element):
        return element.tag, element.attributes, [shape(child) for child in element.children]
    return element.tag, element.attrib, [shape(child) for child in element]


def test_a_well_formed_file_reads_as_it_does_with_expat():
    draw = random.Random(0)

    def element(depth):
        texts = ("".join(draw.choices("a <>&\"'\n\t{}é;#", k=draw.randrange(6))) for _ in range(3))
        made = Element(
            draw.choice(["A", "b.c", "d-e", "Ü"]), dict(zip(["x", "_y", "z1"], texts, strict=True))
        )
        made.children = [element(depth - 1) for _ in range(draw.randrange(3) * bool(depth))]
        made.comments = ["a -- <b/> -"] * draw.randrange(2)
        return made

    for _ in range(200):
        text = xml_text(root := element(3))
        assert shape(parse_xml(text, "t.xml")) == shape(expat.fromstring(text)) == shape(root)


def test_a_bare_ampersand_or_angle_in_an_attribute_is_taken_as_it_is():
    root = parse_xml('<root>\r\n  <A x="a && b < c &unknown; &#x41;"y=\'"\'/>\r\n</root>', "t.xml")
    (leaf,) = root.children
    assert leaf.attributes == {"x": "a && b < c &unknown; A", "y": '"'}
    assert (leaf.location, leaf.place("y")) == (Location("t.xml", 2, 3), Location("t.xml", 2, 37))


LAUGHS = '<!DOCTYPE root [<!ENTITY a "ha"><!ENTITY b "&a;&a;">]><root>&b;</root>'


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("<root>\n <BehaviorTree>\n", "2:2: <BehaviorTree> is never closed. Is the file cut short?"),
        ('<root>\n <A x="1', "2:2: <A has no '>'. Is the file cut short?"),
        ("<root><!-- a", "1:7: this '<!--' is never closed"),
        ("<root>\n<A></B></root>", "2:4: </B> comes where <A> of line 2 is still open"),
        ("<root><A x=1/></root>", "1:10: unexpected 'x=1/></root>' in <A>"),
        ("<root><A x=“1”/></root>", "in straight quotes"),
        ('<root><A x="1" x="2"/></root>', "1:16: duplicate attribute 'x'"),
        (LAUGHS, "1:1: entities of your own are not expanded"),
        ('<!DOCTYPE r [<!ENTITY e SYSTEM "secret.txt">]><root>&e;</root>', "entities of your own"),
        ("<root>" + "<A>" * 100_000, "nested past the limit"),
        ("<root>" + "<A/>" * 300_000 + "</root>", "past the limit of 200,000"),
        ("<launch/>", "starts with <root>, not <launch>"),
        ('<?xml version="1.0"?>', "holds no element"),
        ('<root BTCPP_format="5"/>', "1:7: this has format '5'"),
        (
            "<root><BehaviorTree>"
            + "<Inverter>" * 105
            + "<A/>"
            + "</Inverter>" * 105
            + "</BehaviorTree></root>",
            "100 deep",
        ),
    ],
    ids=lambda value: value[:30],
)
def test_bad_xml_is_refused_with_its_place(text, said):
    assert any(said in str(problem) and problem.severity == "error" for problem in check(text))


def test_subtrees_that_double_at_each_level_are_refused_without_being_expanded():
    call = '<SubTree ID="T{}"/>'.format
    trees = "".join(
        f'<BehaviorTree ID="T{n}"><Sequence>{call(n + 1) * 2}</Sequence></BehaviorTree>' for n in range(40)
    )
    with pytest.raises(InputError, match="past the limit of 20,000 nodes"):
        load(f'<root main_tree_to_execute="T0">{trees}</root>')


@pytest.mark.parametrize(
    ("encoding", "head"),
    [
        ("utf-8-sig", ""),
        ("utf-16", '<?xml version="1.0" encoding="UTF-16"?>'),
        ("cp1252", ""),
        ("iso-8859-15", '<?xml version="1.0" encoding="ISO-8859-15"?>'),
        ("gb18030", '<?xml version="1.0" encoding="GB18030"?>'),
    ],
)
def test_a_file_reads_alike_however_it_was_saved(tmp_path, xml, encoding, head):
    text = head + xml("""<Script code="price := '5 €'"/>""").replace("\n", "\r\n")
    (tmp_path / "t.xml").write_bytes(text.encode(encoding))
    assert load(tmp_path / "t.xml").run().blackboard == {"price": "5 €"}


def test_a_damaged_tree_is_refused_or_runs_and_never_breaks_feelway(random_tree):
    pieces = [*"<>/\"'={}$@ ;&!?.(),:0-", "<!--", "&#0;", "feelway:", "SubTree", "ID", "_", "Sequence", "\n"]
    outcomes = set()
    for seed in range(1200):
        tree = random_tree(seed)
        text, draw = tree.xml, tree.draw
        for _ in range(draw.randint(1, 3)):
            at = draw.randrange(1, len(text))
            text = text[:at] + draw.choice(["", *pieces]) + text[at + draw.choice([0, 1, 1, 5]) :]
        try:
            result = load(text, plugins=False).run(mock_unknown="random", max_time=0.5, seed=seed)
        except InputError as error:
            assert all(problem.location for problem in error.problems), text  # noqa: PT017
            outcomes.add("refused")
        else:
            assert result.error is None or type(result.error).__module__.startswith("feelway."), text
            outcomes.add(result.status)
    assert outcomes == {"refused", "success", "failure", "error"}
