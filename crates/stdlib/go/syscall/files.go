package syscall

import "internal/sys"

func Fstat(fd int, stat *Stat_t) error {
	return stat.fill(func(into []int64) int { return sys.Fstat(fd, into) })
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

func Open(path string, mode int, perm uint32) (fd int, err error) {
	return count(sys.Open(path, mode, perm))
}
func Pread(fd int, p []byte, offset int64) (n int, err error) {
	return count(sys.ReadAt(fd, p, offset))
}
func Pwrite(fd int, p []byte, offset int64) (n int, err error) {
	return count(sys.WriteAt(fd, p, offset))
}

func Close(fd int) error                    { return failure(sys.Close(fd)) }
func Fsync(fd int) error                    { return failure(sys.Sync(fd)) }
func Flock(fd int, how int) error           { return failure(sys.Flock(fd, how)) }
func Fchdir(fd int) error                   { return failure(sys.Fchdir(fd)) }
func Fchmod(fd int, mode uint32) error      { return failure(sys.Fchmod(fd, mode)) }
func Fchown(fd int, uid int, gid int) error { return failure(sys.Fchown(fd, uid, gid)) }
func Ftruncate(fd int, length int64) error  { return failure(sys.Ftruncate(fd, length)) }
func Umask(mask int) (oldmask int)          { return max(sys.Umask(mask), 0) }
