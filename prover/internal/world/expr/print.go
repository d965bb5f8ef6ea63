package expr

import (
	"math/big"
	"strings"
)

// String returns e in the notation of models, cut short if it is deep.
func (e *Expr) String() string {
	const depth = 7
	return e.print(depth)
}

func (e *Expr) print(depth int) string {
	switch {
	case e.op == Number:
		return decimal(e.value)
	case e.op == Variable && e.name != "":
		return e.name
	case e.op == True:
		return "true"
	case e.op == Not && e.kids[0].op == True:
		return "false"
	case depth == 0 || e.op == Variable || e.op == Forall:
		return "..."
	}
	kid := func(i int) string {
		text, inner := e.kids[i].print(depth-1), e.kids[i]
		tight := e.op == Mul || e.op == Inverse
		if inner.op == Ite && i < 2 || inner.op == Add && tight || inner.op == Mul && e.op == Inverse {
			return "(" + text + ")"
		}
		return text
	}
	switch e.op {
	case Add:
		return strings.Replace(kid(0)+" + "+kid(1), " + -", " - ", 1)
	case Mul:
		if kid(0) == "-1" {
			return "-" + kid(1)
		}
		return kid(0) + "*" + kid(1)
	case Inverse:
		return "1/" + kid(0)
	case Ite:
		return "if " + kid(0) + " then " + kid(1) + " else " + kid(2)
	case Less:
		return kid(0) + " < " + kid(1)
	case Equal:
		return kid(1) + " = " + kid(0)
	case Not:
		return "!(" + kid(0) + ")"
	}
	return kid(0) + " & " + kid(1)
}

// decimal writes a number exactly: as a decimal if that is short, else as a fraction.
func decimal(value *big.Rat) string {
	const short = 6
	if digits, exact := value.FloatPrec(); exact && digits <= short {
		return value.FloatString(digits)
	}
	return value.RatString()
}
