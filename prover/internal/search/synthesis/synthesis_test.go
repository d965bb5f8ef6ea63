package synthesis_test

import (
	"slices"
	"testing"

	"github.com/qdl-prover/qdl/prover/internal/formula"
	"github.com/qdl-prover/qdl/prover/internal/search/synthesis"
	"github.com/qdl-prover/qdl/prover/internal/search/trace"
	"github.com/qdl-prover/qdl/spec"
)

const declarations = `sort Node, Quorum, Value; const member(Node, Quorum): Bool;
var voted(Node), vote(Node, Value), decided(Value): Bool; var n: Node; var v: Value; var q: Quorum;
var best(Node), bid, top: Real;
pred meet = forall a, b: Quorum . exists i: Node . member(i, a) & member(i, b);
pred fresh = forall i: Node, w: Value . !voted(i) & !vote(i, w) & !decided(w);
pred agree = forall a, b: Value . decided(a) & decided(b) -> a = b;
program step {
  n := *; v := *; q := *;
  {?(!voted(n)); voted(n) := true; vote(n, v) := true ++ ?(forall i: Node . member(i, q) -> vote(i, v)); decided(v) := true}
}
`

// problem takes a statement of the form p -> [{program}*] q.
func problem(t *testing.T, text string) synthesis.Problem {
	t.Helper()
	file, err := spec.Parse("model.qdl", []byte(declarations+"theorem it: "+text+";"))
	if err != nil {
		t.Fatal(err)
	}
	n := file.Theorems[0].Statement
	return synthesis.Problem{Known: formula.Parts(n.Kid(0)), Body: n.Kid(1).Kid(0).Kid(0), Claim: n.Kid(1).Kid(1)}
}

func texts(nodes []*spec.Node) (all []string) {
	for _, n := range nodes {
		all = append(all, n.String())
	}
	slices.Sort(all)
	return all
}

func search(t *testing.T, text string, exists bool) (found, partial []string) {
	t.Helper()
	passes := []synthesis.Pass{{Price: 14, Exists: exists, Rounds: 5000, Work: 1e9}}
	partial = texts(synthesis.Search(t.Context(), problem(t, text), passes, func(conjuncts []*spec.Node) bool {
		found = texts(conjuncts)
		return true
	}))
	return found, partial
}

const (
	agreement = "forall a, b: Value . decided(a) & decided(b) -> a = b"
	once      = "forall i: Node, j, k: Value . vote(i, j) & vote(i, k) -> j = k"
	marked    = "forall i: Node, j: Value . vote(i, j) -> voted(i)"
	backed    = "forall k: Value . decided(k) -> exists j: Quorum . forall i: Node . member(i, j) -> vote(i, k)"
)

func TestTheInvariantIsShortAndMinimal(t *testing.T) {
	if found, _ := search(t, "meet & fresh -> [{step}*] agree", true); !slices.Equal(found, []string{agreement, once, marked, backed}) {
		t.Errorf("it has found %q", found)
	}
}

func TestWhatIsInductiveIsLeftWhenNothingIsFound(t *testing.T) {
	found, partial := search(t, "meet & fresh -> [{step}*] agree", false)
	if found != nil || !slices.Contains(partial, marked) || slices.Contains(partial, agreement) {
		t.Errorf("it has found %q, and left %q", found, partial)
	}
}

func TestAFalseClaimGetsNothing(t *testing.T) {
	if found, partial := search(t, "fresh -> [{step}*] agree", true); found != nil || partial != nil {
		t.Errorf("it has found %q, and left %q", found, partial)
	}
}

func TestRealsThatAreOnlyComparedAreRanks(t *testing.T) {
	found, _ := search(t, "(forall i: Node . best(i) = top) -> [{n := *; bid := *; ?(bid > top); top := bid; best(n) := bid}*] [n := *] best(n) <= top", false)
	if !slices.Equal(found, []string{"forall i: Node . best(i) <= top"}) {
		t.Errorf("it has found %q", found)
	}
	if applies, _ := synthesis.Applies(problem(t, "top = 0 -> [{top := top + 1}*] top >= 0")); applies {
		t.Error("it takes a loop that calculates")
	}
}

func TestALongSearchTellsItsProgress(t *testing.T) {
	var heard []string
	ctx := trace.Listening(t.Context(), func(text string) { heard = append(heard, text) })
	synthesis.Search(ctx, problem(t, "meet & fresh -> [{step}*] agree"), []synthesis.Pass{{Price: 14, Exists: true, Rounds: 5000, Work: 1e9}}, func([]*spec.Node) bool { return true })
	if len(slices.Compact(heard)) < 3 {
		t.Errorf("it has told %q", heard)
	}
}
