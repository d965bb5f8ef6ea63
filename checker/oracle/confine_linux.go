package oracle

import (
	"os"
	"os/exec"
	"syscall"
	"unsafe"
)

// startConfined starts a solver in a process group of its own, to die with this process even if
// that is killed, and caps its address space.
func startConfined(cmd *exec.Cmd) error {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
	if err := cmd.Start(); err != nil {
		return err
	}
	// Twice the cap leaves room for what is mapped and never touched. The call fails only if the
	// solver has gone already, or runs under a lower cap.
	limit := syscall.Rlimit{Cur: 2 * MemoryMiB << 20, Max: 2 * MemoryMiB << 20}
	_, _, _ = syscall.RawSyscall6(syscall.SYS_PRLIMIT64,
		uintptr(cmd.Process.Pid), syscall.RLIMIT_AS, uintptr(unsafe.Pointer(&limit)), 0, 0, 0)
	return nil
}

// kill ends the solver and whatever it has started.
func kill(p *os.Process) {
	_ = syscall.Kill(-p.Pid, syscall.SIGKILL) // fails only if all have gone
}
