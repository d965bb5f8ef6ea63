package refute

import (
	"bytes"
	"strings"
	"testing"
)

// Each of these is valid, and false if an enum has other values or sqrt is any function.
func TestEnumsFlagsAndRootsMisleadNoVerdict(t *testing.T) {
	session := open(t)
	for _, statement := range []string{
		"m = idle | m = trying | m = critical",
		"idle != trying & trying != critical",
		"forall a, b: One . a = b",
		"exists a: Mode . a != idle & a != trying",
		"!(forall a: Mode . a = m | a = after(m))",
		"limit(idle) > 0 & limit(trying) > 0 & limit(critical) > 0 -> forall i: Car . limit(pc(i)) > 0",
		"[m := *; ?(m != idle & m != trying)] m = critical",
		"<m := *> m = critical",
		"<forall i: Car {pc(i) := *}> forall i: Car . pc(i) = after(pc(next(i))) | pc(i) != idle",
		"[forall a: Mode {seen(a) := true}] seen(m)",
		"[forall a: Mode {seen(after(a)) := true}] seen(after(critical))",
		"[forall i: Car {holds(i) := true}] exists i: Car . holds(i) & !alive(i)",
		"(forall i: Car . holds(i)) -> holds(next(c))",
		"<free := *> free & <free := *> !free",
		"[free := (y > 0 & !free)] (free -> y > 0)",
		"[free := (exists i: Car . i != c & i != d & i != n & !alive(i))] free",
		"[free := (exists r: Real . r^2 = 2)] free",
		"free -> [{free := !free, holds(c) := free}] (holds(c) & !free)",
		"<forall i: Car {x(i) := *, v(i) := *}> x(c) != v(c)",
		"abs(y) >= 0 & min(y, z) <= max(y, z)",
		"y >= 0 -> sqrt(y) >= 0 & sqrt(y)^2 = y",
		"sqrt(y^2) = abs(y)",
		"sqrt(2)*sqrt(3) = sqrt(6) & sqrt(0.25) = 0.5 & sqrt(0) = 0",
		"sqrt(2) > 1.41421356237309504880168872 & sqrt(2) < 1.41421356237309504880168873",
		"y = z -> sqrt(y) = sqrt(z)",
		"exists r: Real . r >= 0 & sqrt(r) = 3",
		"exists r: Real . abs(r)*r^2 < 1 + sqrt(y^2)",
		"y = 0 -> [{y' = 1 & sqrt(y) != 2}] y < 4",
		"y = 0 -> [{y' = 1}] sqrt(y) >= 0",
		"y = 0 -> <{y' = sqrt(y)}> y > 0",
		"y = 1 & t = 0 -> [{y' = -sqrt(y), t' = 1 & y > 0}] y = (1 - t/2)^2",
		"y = 1 & t = 0 -> [{y' = sqrt(y), t' = 1}] sqrt(y) = 1 + t/2",
		"y = 0 & t = 0 -> [{y' = min(t, 1), t' = 1}] (t >= 1 -> y = t - 0.5)",
	} {
		if c := find(t, session, statement, 1); c != nil && c.Confirmed {
			t.Errorf("%s is refuted:\n%v", statement, c)
		}
	}
}

func TestCounterexamplesNameEnumsFlagsAndRoots(t *testing.T) {
	expectShown(t, map[string]string{
		"m = idle | m = trying":                                          "state\n  m = critical\n",
		"forall a: Mode . a = trying -> limit(a) != 7":                   "limit(trying) = 7",
		"forall a: Mode . a = idle | a = critical":                       "where a = trying",
		"m = idle -> [m := *] m != critical":                             "m = critical",
		"!(forall i: Car . pc(i) = trying)":                              "Car#k, k > 2  trying",
		"!(forall i: Car . holds(i))":                                    "Car#k, k > 2  true",
		"!(forall i, j: Car . linked(i, j) <-> i != j)":                  "(Car#k, Car#k2) if k2 != k}",
		"!free -> [free := *] !free":                                     "free = true",
		"[free := (exists r: Real . r^2 = 2)] !free":                     "free = true",
		"[forall i: Car {x(i) := *, v(i) := *}] (x(c) = 3 -> v(c) != 4)": "= 4",
		"z = -3 -> [y := abs(z)] y < 3":                                  "y = 3",
		"[y := sqrt(2)] y < 1.4":                                         "y = ~1.41421",
		"y > 0 -> sqrt(y) != 3":                                          "y = 9",
		"y = -4 -> sqrt(y) != 5":                                         "sqrt(-4) = 5",
		"!(forall r: Real . r < 0 -> sqrt(r) = 7)":                       "sqrt(r < 0) = 7",
		"!(forall r: Real . abs(r)*r^2 >= y)":                            "y = ",
		"y = 4 -> [{y' = -sqrt(y) & y >= 1}] y > 3":                      "y = ~",
		"y = -2 -> [{y' = abs(y)}] y < -1.5":                             "y = ~",
		"y = 0 -> [{y' = 1 & sqrt(y) <= 2}] y < 4":                       "evolve for 4",
	})
}

func TestThePlotNamesEnumsAndFlags(t *testing.T) {
	var picture bytes.Buffer
	c := find(t, open(t), "m = idle & !free -> [{y' = 1}; m := critical; free := true] !free", 0)
	if err := c.Plot(&picture); err != nil {
		t.Fatal(err)
	}
	for _, label := range []string{"idle", "trying", "critical", "true", "false"} {
		if !strings.Contains(picture.String(), ">"+label+"<") {
			t.Errorf("no axis has the label %s", label)
		}
	}
	if mode := c.chart.panels[1].curves[0].strokes[0]; mode[0].Y != 1 || mode[len(mode)-1].Y != 3 {
		t.Errorf("m is drawn as %v", mode)
	}
}
