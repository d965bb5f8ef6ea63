package checker_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/qdl-prover/qdl/checker"
	"github.com/qdl-prover/qdl/spec"
)

// A constructor of package spec charges nobody, and a Work of a rule's own would be counted nowhere.
func TestTheRulesBuildOnlyThroughTheBuilder(t *testing.T) {
	constructors := []string{"Of", "Bind", "Over", "Join", "With", "WithHints", "Values"}
	harmless := []string{"spec.Failed", "spec.SymbolsOf", "spec.Escape", "spec.Parse", "strings.Join"}
	startsWork := []string{"Apply", "Query"}
	for _, path := range must(filepath.Glob("*.go")) {
		if strings.HasSuffix(path, "_test.go") || path == "builder.go" {
			continue
		}
		files := token.NewFileSet()
		function := ""
		ast.Inspect(must(parser.ParseFile(files, path, nil, 0)), func(n ast.Node) bool {
			switch n := n.(type) {
			case *ast.FuncDecl:
				function = n.Name.Name
			case *ast.StarExpr:
				return types.ExprString(n) != "*spec.Work"
			case *ast.CallExpr:
				if name := types.ExprString(n.Fun); strings.HasPrefix(name, "spec.") && !strings.Contains(name, "(") && !slices.Contains(harmless, name) {
					t.Errorf("%v: call %s through the builder", files.Position(n.Pos()), name)
				}
			case *ast.SelectorExpr:
				name := types.ExprString(n)
				if slices.Contains(constructors, n.Sel.Name) && !slices.Contains(harmless, name) {
					t.Errorf("%v: call %s through the builder", files.Position(n.Pos()), name)
				}
				if name == "spec.Work" && !slices.Contains(startsWork, function) {
					t.Errorf("%v: use the work of the step", files.Position(n.Pos()))
				}
			}
			return true
		})
	}
}

func TestAStepIsRefusedWhereverItsWorkRunsOut(t *testing.T) {
	n := ruleNotation(t)
	for _, c := range acceptedCases() {
		goal, step := n.sequent(t, c.goal), n.step(t, c.step)
		var all spec.Work
		must(checker.ApplyWithin(&all, goal, step))
		for left := 0; left < all.Spent(); left += 1 + all.Spent()/200 {
			var work spec.Work
			work.Spend(spec.MaxWork - left)
			_, err := checker.ApplyWithin(&work, goal, step)
			wantViolation(t, c.goal+" by "+c.step, err, checker.WithinLimits, "work per step")
		}
	}
}
