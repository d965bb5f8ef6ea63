package main

import (
	"cmp"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"regexp"
	"slices"
	"strings"
)

// mutant is one condition, forced to a value.
type mutant struct {
	file, function, condition string
	line                      int
	start, end                int // offsets of the condition
	forced                    bool
}

func (m mutant) String() string { return m.file + " " + m.function + ": " + m.condition }

// refusal matches the code that makes a guard one: it builds an error. It is never written.
var refusal = regexp.MustCompile(`refuse\(|fault\(|malformed\(|wrong$|LimitError|Rejection\{|Inadmissible\{|undecided\{|errors\.New|fmt\.Errorf|\bfail\(|\.unexpected\(|&Error\{|unreadable\(|Refusal\(|\.misleading\(|\.invisible\(|notAnObject\(`)

// finder collects the mutants of one file.
type finder struct {
	files    *token.FileSet
	path     string
	text     string
	function string
	found    []mutant
}

// mutantsOf finds each guard that refuses, or that passes on the refusal of a check, and each of
// its disjuncts; and the conditions that silentConditions lists.
func mutantsOf(path string) ([]mutant, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	f := &finder{files: token.NewFileSet(), path: path, text: string(text)}
	tree, err := parser.ParseFile(f.files, path, text, 0)
	if err != nil {
		return nil, err
	}
	ast.Inspect(tree, f.visit)
	slices.SortFunc(f.found, func(a, b mutant) int { return cmp.Or(a.start-b.start, b.end-a.end) })
	return f.found, nil
}

func (f *finder) source(n ast.Node) string {
	return strings.Join(strings.Fields(f.text[f.files.Position(n.Pos()).Offset:f.files.Position(n.End()).Offset]), " ")
}

func (f *finder) refuses(body []ast.Stmt) bool {
	return slices.ContainsFunc(body, func(s ast.Stmt) bool {
		switch s.(type) {
		case *ast.ReturnStmt, *ast.AssignStmt, *ast.ExprStmt:
			return refusal.MatchString(f.source(s))
		}
		return false
	})
}

func (f *finder) visit(n ast.Node) bool {
	switch n := n.(type) {
	case *ast.FuncDecl:
		f.function = n.Name.Name
	case *ast.IfStmt:
		if n.Init != nil && f.source(n.Cond) == "err != nil" && strings.HasPrefix(f.source(n.Init), "err := ") {
			f.add(n.Cond, f.source(n.Init), false)
		} else if f.refuses(n.Body.List) && f.source(n.Cond) != "err != nil" {
			f.disjuncts(n.Cond)
		}
	case *ast.SwitchStmt:
		for _, clause := range n.Body.List {
			if c, ok := clause.(*ast.CaseClause); ok && n.Tag == nil && len(c.List) == 1 && f.refuses(c.Body) {
				f.disjuncts(c.List[0])
			}
		}
	case ast.Expr:
		if forced, listed := silentConditions()[f.path+" "+f.function+": "+f.source(n)]; listed {
			f.add(n, f.source(n), forced)
		}
	}
	return true
}

func (f *finder) disjuncts(e ast.Expr) {
	if or, ok := e.(*ast.BinaryExpr); ok && or.Op == token.LOR {
		f.disjuncts(or.X)
		f.disjuncts(or.Y)
		return
	}
	f.add(e, f.source(e), false)
}

func (f *finder) add(e ast.Expr, name string, forced bool) {
	start, end := f.files.Position(e.Pos()), f.files.Position(e.End())
	f.found = append(f.found, mutant{f.path, f.function, name, start.Line, start.Offset, end.Offset, forced})
}
