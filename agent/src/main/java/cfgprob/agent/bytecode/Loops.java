package cfgprob.agent.bytecode;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.AbstractInsnNode;

/** Finds the loops of a graph: the edges that go back, the steps that lie on a cycle, and each loop's condition. */
final class Loops {
    final List<Step> heads = new ArrayList<>(); // the steps to which an edge goes back

    private final Graph graph;
    private final List<List<Step>> predecessors = new ArrayList<>();

    /** Sets {@link Edge#goesBack} and {@link Step#cycle}. */
    Loops(Graph graph) {
        this.graph = graph;
        if (!hasBackwardJump()) {
            return;
        }
        for (int index = 0; index < graph.steps.all.size(); index++) {
            predecessors.add(new ArrayList<Step>(2));
        }
        for (Step step : graph.live) {
            for (Step next : step.successors()) {
                predecessors.get(next.index).add(step);
            }
        }
        numberCycles(search());
    }

    private boolean hasBackwardJump() {
        for (Step step : graph.live) {
            for (Edge edge : step.out) {
                if (edge.to.index <= step.index) {
                    return true;
                }
            }
        }
        return false;
    }

    /** Searches depth first. An edge goes back if it leads to a step on the path. Returns the last finished first. */
    private Deque<Step> search() {
        Deque<Step> finished = new ArrayDeque<>();
        Deque<Step> path = new ArrayDeque<>();
        Deque<Iterator<Step>> remaining = new ArrayDeque<>();
        BitSet seen = new BitSet();
        BitSet onPath = new BitSet();
        Step next = graph.entry.to;
        do {
            if (next != null && !seen.get(next.index)) {
                seen.set(next.index);
                onPath.set(next.index);
                path.push(next);
                remaining.push(next.successors().iterator());
                markEdgesBack(next, onPath);
            }
            next = remaining.peek().hasNext() ? remaining.peek().next() : null;
            if (next == null) {
                remaining.pop();
                onPath.clear(path.peek().index);
                finished.push(path.pop());
            }
        } while (!path.isEmpty());
        return finished;
    }

    private void markEdgesBack(Step step, BitSet onPath) {
        for (Edge edge : step.out) {
            edge.goesBack = onPath.get(edge.to.index);
            if (edge.goesBack && !heads.contains(edge.to)) {
                heads.add(edge.to);
            }
        }
    }

    /** The second half of Kosaraju's algorithm: what leads to a step, and is not yet taken, shares a cycle with it. */
    private void numberCycles(Deque<Step> finished) {
        BitSet taken = new BitSet();
        for (Step root : finished) {
            if (taken.get(root.index)) {
                continue;
            }
            List<Step> members = leadingTo(root, taken);
            if (members.size() > 1 || root.successors().contains(root)) {
                for (Step member : members) {
                    member.cycle = root.index;
                }
            }
        }
    }

    /** Returns a step and those that lead to it without passing a taken one, and takes them all. */
    private List<Step> leadingTo(Step last, BitSet taken) {
        List<Step> found = new ArrayList<>();
        found.add(last);
        taken.set(last.index);
        for (int position = 0; position < found.size(); position++) {
            for (Step earlier : predecessors.get(found.get(position).index)) {
                if (!taken.get(earlier.index)) {
                    taken.set(earlier.index);
                    found.add(earlier);
                }
            }
        }
        return found;
    }

    /**
     * Returns one edge of each test that may belong to a loop's condition; where it can, one that leaves the loop.
     *
     * <p>Those tests stand at the loop's head, before anything that is clearly a statement, and the last of them leaves
     * the loop. Bytecode does not tell {@code while (a && b)} from {@code while (a) { if (!b) break; }}, so there may
     * be too many.
     */
    List<Edge> conditionEdges(Step head) {
        BitSet body = body(head);
        List<Edge> edges = new ArrayList<>();
        int upToLastExit = 0;
        for (Step step : graph.steps.all.subList(head.index, graph.steps.all.size())) {
            if (isStatement(step) || step != head && heads.contains(step)) {
                break;
            }
            if (step.isTest() && body.get(step.index)) {
                Edge chosen = step.out.get(body.get(step.out.get(0).to.index) ? 1 : 0);
                edges.add(chosen);
                upToLastExit = body.get(chosen.to.index) ? upToLastExit : edges.size();
            }
        }
        // In `do { while (a) ... } while (b);` two loops share a head, and so `a` seems to leave no loop.
        boolean mayBeTwoLoops = upToLastExit == 0 && head.in.size() > 2;
        return mayBeTwoLoops ? edges : edges.subList(0, upToLastExit);
    }

    private BitSet body(Step head) {
        BitSet body = new BitSet();
        body.set(head.index);
        for (Edge edge : head.in) {
            if (edge.goesBack && !body.get(edge.from.index)) {
                leadingTo(edge.from, body);
            }
        }
        return body;
    }

    private static boolean isStatement(Step step) {
        if (step.isBranch() || step.leavesValues) {
            return false;
        }
        AbstractInsnNode last = step.last();
        boolean assigns = last.getOpcode() == Opcodes.IINC || last.getType() == AbstractInsnNode.FIELD_INSN;
        return step.callsOrLocks || assigns;
    }
}
