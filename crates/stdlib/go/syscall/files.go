package syscall

import "internal/sys"

type Stat_t struct {
	Dev, Ino, Nlink       uint64
	Mode, Uid, Gid        uint32
	Rdev                  uint64
	Size, Blksize, Blocks int64
	Atim, Mtim, Ctim      Timespec
}

func (st *Stat_t) fill(ask func([]int64) int) error {
	var s sys.Status
	if result := ask(s[:]); result < 0 {
		return failure(result)
	}
	*st = Stat_t{
		uint64(s[0]), uint64(s[1]), uint64(s[2]), uint32(s[3]), uint32(s[4]), uint32(s[5]), uint64(s[6]), s[7], s[8], s[9],
		Timespec{s[10], s[11]}, Timespec{s[12], s[13]}, Timespec{s[14], s[15]},
	}
	return nil
}

func Stat(path string, stat *Stat_t) error {
	return stat.fill(func(into []int64) int { return sys.Stat(path, true, into) })
}

func Lstat(path string, stat *Stat_t) error {
	return stat.fill(func(into []int64) int { return sys.Stat(path, false, into) })
}

func Fstat(fd int, stat *Stat_t) error {
	return stat.fill(func(into []int64) int { return sys.Fstat(fd, into) })
}

func Read(fd int, p []byte) (n int, err error) {
	for n = sys.Read(fd, p); n == -int(EAGAIN); n = sys.Read(fd, p) {
		sys.Wait(fd, false, -1)
	}
	return count(n)
}

func Write(fd int, p []byte) (n int, err error) {
	for {
		written := sys.Write(fd, p[n:])
		if written == -int(EAGAIN) {
			sys.Wait(fd, true, -1)
		} else if written < 0 {
			return count(written)
		} else if n += written; n == len(p) {
			return n, nil
		}
	}
}

func Pipe(p []int) error {
	if len(p) != 2 {
		return EINVAL
	}
	r, w := sys.Pipe()
	if r >= 0 {
		p[0], p[1] = r, w
	}
	return failure(r)
}

func Seek(fd int, offset int64, whence int) (off int64, err error) {
	position, err := count(sys.Seek(fd, offset, whence))
	return int64(position), err
}

func Getwd() (wd string, err error) {
	wd, result := sys.Getwd()
	return wd, failure(result)
}

func Readlink(path string, buf []byte) (n int, err error) {
	target, result := sys.Readlink(path)
	if result < 0 {
		return count(result)
	}
	return copy(buf, target), nil
}

func UtimesNano(path string, ts []Timespec) error {
	if len(ts) != 2 {
		return EINVAL
	}
	return failure(sys.SetTimes(path, []int64{ts[0].Sec, ts[0].Nsec, ts[1].Sec, ts[1].Nsec}))
}

func Open(path string, mode int, perm uint32) (fd int, err error) {
	return count(sys.Open(path, mode, perm))
}
func Pread(fd int, p []byte, offset int64) (n int, err error) {
	return count(sys.ReadAt(fd, p, offset))
}
func Pwrite(fd int, p []byte, offset int64) (n int, err error) {
	return count(sys.WriteAt(fd, p, offset))
}

func Close(fd int) error                           { return failure(sys.Close(fd)) }
func Fsync(fd int) error                           { return failure(sys.Sync(fd)) }
func Flock(fd int, how int) error                  { return failure(sys.Flock(fd, how)) }
func Fchdir(fd int) error                          { return failure(sys.Fchdir(fd)) }
func Fchmod(fd int, mode uint32) error             { return failure(sys.Fchmod(fd, mode)) }
func Fchown(fd int, uid int, gid int) error        { return failure(sys.Fchown(fd, uid, gid)) }
func Ftruncate(fd int, length int64) error         { return failure(sys.Ftruncate(fd, length)) }
func Access(path string, mode uint32) error        { return failure(sys.Access(path, mode)) }
func Chdir(path string) error                      { return failure(sys.Chdir(path)) }
func Chmod(path string, mode uint32) error         { return failure(sys.Chmod(path, mode)) }
func Chown(path string, uid int, gid int) error    { return failure(sys.Chown(path, uid, gid, true)) }
func Lchown(path string, uid int, gid int) error   { return failure(sys.Chown(path, uid, gid, false)) }
func Link(oldpath string, newpath string) error    { return failure(sys.Link(oldpath, newpath)) }
func Mkdir(path string, mode uint32) error         { return failure(sys.Mkdir(path, mode)) }
func Mkfifo(path string, mode uint32) error        { return failure(sys.Mkfifo(path, mode)) }
func Rename(oldpath string, newpath string) error  { return failure(sys.Rename(oldpath, newpath)) }
func Rmdir(path string) error                      { return failure(sys.Rmdir(path)) }
func Symlink(oldpath string, newpath string) error { return failure(sys.Symlink(oldpath, newpath)) }
func Truncate(path string, length int64) error     { return failure(sys.Truncate(path, length)) }
func Unlink(path string) error                     { return failure(sys.Unlink(path)) }
func Umask(mask int) (oldmask int)                 { return max(sys.Umask(mask), 0) }
