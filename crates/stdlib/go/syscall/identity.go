package syscall

import "internal/sys"

func Getpid() int  { return sys.Identity(sys.Pid) }
func Getppid() int { return sys.Identity(sys.ParentPid) }
func Getuid() int  { return sys.Identity(sys.Uid) }
func Geteuid() int { return sys.Identity(sys.EffectiveUid) }
func Getgid() int  { return sys.Identity(sys.Gid) }
func Getegid() int { return sys.Identity(sys.EffectiveGid) }

func Getgroups() (gids []int, err error) {
	room := make([]int64, 1<<10)
	n := sys.Groups(room)
	for _, gid := range room[:max(n, 0)] {
		gids = append(gids, int(gid))
	}
	return gids, failure(n)
}

func Wait4(pid int, wstatus *WaitStatus, options int, rusage *Rusage) (wpid int, err error) {
	if options == 0 {
		sys.AwaitExit(pid)
	}
	report := make([]int64, 4)
	wpid, err = count(sys.Reap(pid, options, report))
	if wstatus != nil {
		*wstatus = WaitStatus(report[0])
	}
	if rusage != nil {
		*rusage = Rusage{Utime: NsecToTimeval(report[1] * 1e3), Stime: NsecToTimeval(report[2] * 1e3), Maxrss: report[3]}
	}
	return wpid, err
}

func Kill(pid int, sig Signal) error { return failure(sys.Kill(pid, int(sig))) }
