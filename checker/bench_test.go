package checker_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/qdl-prover/qdl/cert"
	"github.com/qdl-prover/qdl/checker"
	"github.com/qdl-prover/qdl/spec"
)

// long returns a certificate of at least so many steps: real proofs, again and again.
func long(steps int) *cert.Certificate {
	c := frozen("cars_appear_no_oracle")
	theorem := c.Theorems[0]
	proof := []cert.Step{}
	for len(proof) < steps {
		proof = append(proof, cert.Step{Rule: "cut", Nodes: []*spec.Node{theorem.Statement}}, cert.Step{Rule: "keep", At: []int{2}})
		proof = append(append(proof, theorem.Proof...), cert.Step{Rule: "keep", At: []int{1}})
	}
	c.Theorems[0].Proof = append(proof, theorem.Proof...)
	return c
}

// BenchmarkReplay replays the steps of the car proofs, with oracle calls derived but not asked.
func BenchmarkReplay(b *testing.B) {
	for _, name := range []string{"cars_accelerate", "roundabout", "calculus", "cars_appear_no_oracle"} {
		b.Run(name, func(b *testing.B) {
			c, steps := frozen(name), 0
			for b.Loop() {
				for range 50 {
					if err := replayed(c, func(checker.Replayed) { steps++ }); err != nil {
						b.Fatal(err)
					}
				}
			}
			b.ReportMetric(float64(steps)/b.Elapsed().Seconds(), "steps/s")
		})
	}
}

func buildChecker(b *testing.B) string {
	path := filepath.Join(b.TempDir(), "qdl-check")
	if output, err := exec.Command("go", "build", "-o", path, "../cmd/qdl-check").CombinedOutput(); err != nil {
		b.Fatal(err, string(output))
	}
	return path
}

// BenchmarkLongProof runs qdl-check on proofs of two lengths, and reports its peak memory.
func BenchmarkLongProof(b *testing.B) {
	program := buildChecker(b)
	for _, steps := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint(steps, "_steps"), func(b *testing.B) {
			path := filepath.Join(b.TempDir(), "long.qcert")
			if err := os.WriteFile(path, must(cert.Encode(long(steps))), 0o600); err != nil {
				b.Fatal(err)
			}
			peak := 0.0
			for b.Loop() {
				run := exec.Command(program, path)
				if err := run.Start(); err != nil {
					b.Fatal(err)
				}
				peak = max(peak, watchMemory(b, run))
			}
			b.ReportMetric(peak, "peak-MiB")
		})
	}
}

// watchMemory waits for a process, and returns the most memory that Linux saw it hold, in MiB.
func watchMemory(b *testing.B, run *exec.Cmd) (peak float64) {
	ended := make(chan error)
	go func() { ended <- run.Wait() }()
	for ticks := time.Tick(20 * time.Millisecond); ; {
		select {
		case err := <-ended:
			if err != nil {
				b.Fatal(err)
			}
			return peak
		case <-ticks:
			status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", run.Process.Pid)) // other systems report 0
			_, line, _ := strings.Cut(string(status), "VmHWM:")
			var kib float64
			if _, err := fmt.Sscan(line, &kib); err == nil {
				peak = max(peak, kib/1024)
			}
		}
	}
}

// BenchmarkAgainstZ3 compares a whole run of qdl-check with one Z3 process on the exported queries.
// Both do one certificate many times over, to make more than a second of solver work.
func BenchmarkAgainstZ3(b *testing.B) {
	const copies = 6
	c := frozen("cars_accelerate")
	var queries strings.Builder
	for _, call := range slices.Repeat(must(checker.Calls(c)), copies) {
		queries.WriteString(call.Script() + "(reset)\n")
	}
	files := slices.Repeat([]string{"proof.qcert"}, copies)
	program, folder := buildChecker(b), b.TempDir()
	for name, data := range map[string][]byte{"proof.qcert": must(cert.Encode(c)), "queries.smt2": []byte(queries.String())} {
		if err := os.WriteFile(filepath.Join(folder, name), data, 0o600); err != nil {
			b.Fatal(err)
		}
	}
	timed := func(command string, args ...string) float64 {
		started, run := time.Now(), exec.Command(command, args...)
		if run.Dir = folder; run.Run() != nil {
			b.Fatal(command, " failed")
		}
		return time.Since(started).Seconds()
	}
	var z3, all, one float64
	for b.Loop() {
		z3, all, one = z3+timed("z3", "queries.smt2"), all+timed(program, files...), one+timed(program, append(files, "--jobs", "1")...)
	}
	b.ReportMetric(z3/float64(b.N), "z3-s")
	b.ReportMetric(all/z3, "check/z3")
	b.ReportMetric(one/z3, "one-job/z3")
}
