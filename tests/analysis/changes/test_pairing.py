from cfgprob.analysis.changes.outlines import OutlineMethods
from cfgprob.analysis.changes.pairing import pair_statements
from cfgprob.engine.pipeline import solve_sources
from cfgprob.frontends.java import JavaSource
from cfgprob.project.project import Project


def pair(before, after):
    """The lines that were paired, the new lines, and how many statements moved and were removed."""
    sources = [JavaSource("A.java", f"class A {{ {members} }}") for members in (before, after)]
    pairs, new, moved, removed = pair_statements(*OutlineMethods().answer(solve_sources(Project([]), sources)))
    lines = {(each.old.result.line, each.new.result.line) for each in pairs}
    return lines, [each.result.line for _, each in new], moved, removed


def test_methods_are_followed_when_they_swap_places():
    one, other = "int a() { return 1; }", "int b() { return 1; }"
    assert pair(f"{one}\n{other}", f"{other}\n{one}") == ({(1, 2), (2, 1)}, [], 0, 0)


def test_a_renamed_and_edited_method_is_followed():
    before = "void a() {\nprepare(everything);\nfinish(everything); }"
    after = "void b(int n) {\nlog(n);\nprepare(everything);\nfinish(everything); }"
    assert pair(before, after) == ({(2, 3), (3, 4)}, [2], 0, 0)


def test_a_repeated_statement_goes_by_its_case_label():
    before = "int m() { switch (n) {\ncase 1: return 0;\ncase 2: return 0; } }"
    after = "int m() { switch (n) {\ncase 3: return 0;\ncase 1: return 0;\ncase 2: return 0; } }"
    assert pair(before, after) == ({(1, 1), (2, 3), (3, 4)}, [2], 0, 0)


def test_a_repeated_statement_goes_by_what_it_is_in():
    before = "int m() {\nif (a) return 0;\nif (b) return 0; }"
    assert pair(before, "int m() {\nif (b) { return 0; } }") == ({(3, 2)}, [], 0, 2)


def test_a_lambda_is_not_known_by_its_number():
    before = "void m() {\nrun(() -> { first(); }); }"
    after = "void m() {\nlater(() -> { second(); });\nrun(() -> { first(); }); }"
    assert pair(before, after) == ({(2, 3)}, [2, 2], 0, 0)


def test_extracted_code_has_moved_and_is_not_new():
    before = "void m() {\nif (a)\nrecalculate(everything); }"
    after = "void m() {\nif (a)\nrest(); }\nvoid rest() { recalculate(everything); }"
    assert pair(before, after) == ({(2, 2)}, [3], 1, 0)


def test_space_in_a_string_is_no_layout():
    assert pair('void m() { f("a b"); }', 'void m() { f("ab"); }') == (set(), [1], 0, 1)


def test_a_label_is_known_by_its_tokens_whatever_comments_and_braces_are_around_it():
    before = 'int m() { switch (s) {\ncase "a b": return 0;\ncase "ab": return 0; } }'
    after = 'int m() { switch (s) {\ncase /* } */ "ab" : { return 0; } // x\ncase "a b": return 0; } }'
    assert pair(before, after) == ({(1, 1), (2, 3), (3, 2)}, [], 0, 0)
