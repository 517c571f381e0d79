package syscall

// Error and signal numbers are Linux's.
const (
	E2BIG           = Errno(7)
	EACCES          = Errno(13)
	EADDRINUSE      = Errno(98)
	EADDRNOTAVAIL   = Errno(99)
	EADV            = Errno(68)
	EAFNOSUPPORT    = Errno(97)
	EAGAIN          = Errno(11)
	EALREADY        = Errno(114)
	EBADE           = Errno(52)
	EBADF           = Errno(9)
	EBADFD          = Errno(77)
	EBADMSG         = Errno(74)
	EBADR           = Errno(53)
	EBADRQC         = Errno(56)
	EBADSLT         = Errno(57)
	EBFONT          = Errno(59)
	EBUSY           = Errno(16)
	ECANCELED       = Errno(125)
	ECHILD          = Errno(10)
	ECHRNG          = Errno(44)
	ECOMM           = Errno(70)
	ECONNABORTED    = Errno(103)
	ECONNREFUSED    = Errno(111)
	ECONNRESET      = Errno(104)
	EDEADLK         = Errno(35)
	EDEADLOCK       = Errno(35)
	EDESTADDRREQ    = Errno(89)
	EDOM            = Errno(33)
	EDOTDOT         = Errno(73)
	EDQUOT          = Errno(122)
	EEXIST          = Errno(17)
	EFAULT          = Errno(14)
	EFBIG           = Errno(27)
	EHOSTDOWN       = Errno(112)
	EHOSTUNREACH    = Errno(113)
	EIDRM           = Errno(43)
	EILSEQ          = Errno(84)
	EINPROGRESS     = Errno(115)
	EINTR           = Errno(4)
	EINVAL          = Errno(22)
	EIO             = Errno(5)
	EISCONN         = Errno(106)
	EISDIR          = Errno(21)
	EISNAM          = Errno(120)
	EKEYEXPIRED     = Errno(127)
	EKEYREJECTED    = Errno(129)
	EKEYREVOKED     = Errno(128)
	EL2HLT          = Errno(51)
	EL2NSYNC        = Errno(45)
	EL3HLT          = Errno(46)
	EL3RST          = Errno(47)
	ELIBACC         = Errno(79)
	ELIBBAD         = Errno(80)
	ELIBEXEC        = Errno(83)
	ELIBMAX         = Errno(82)
	ELIBSCN         = Errno(81)
	ELNRNG          = Errno(48)
	ELOOP           = Errno(40)
	EMEDIUMTYPE     = Errno(124)
	EMFILE          = Errno(24)
	EMLINK          = Errno(31)
	EMSGSIZE        = Errno(90)
	EMULTIHOP       = Errno(72)
	ENAMETOOLONG    = Errno(36)
	ENAVAIL         = Errno(119)
	ENETDOWN        = Errno(100)
	ENETRESET       = Errno(102)
	ENETUNREACH     = Errno(101)
	ENFILE          = Errno(23)
	ENOANO          = Errno(55)
	ENOBUFS         = Errno(105)
	ENOCSI          = Errno(50)
	ENODATA         = Errno(61)
	ENODEV          = Errno(19)
	ENOENT          = Errno(2)
	ENOEXEC         = Errno(8)
	ENOKEY          = Errno(126)
	ENOLCK          = Errno(37)
	ENOLINK         = Errno(67)
	ENOMEDIUM       = Errno(123)
	ENOMEM          = Errno(12)
	ENOMSG          = Errno(42)
	ENONET          = Errno(64)
	ENOPKG          = Errno(65)
	ENOPROTOOPT     = Errno(92)
	ENOSPC          = Errno(28)
	ENOSR           = Errno(63)
	ENOSTR          = Errno(60)
	ENOSYS          = Errno(38)
	ENOTBLK         = Errno(15)
	ENOTCONN        = Errno(107)
	ENOTDIR         = Errno(20)
	ENOTEMPTY       = Errno(39)
	ENOTNAM         = Errno(118)
	ENOTRECOVERABLE = Errno(131)
	ENOTSOCK        = Errno(88)
	ENOTSUP         = Errno(95)
	ENOTTY          = Errno(25)
	ENOTUNIQ        = Errno(76)
	ENXIO           = Errno(6)
	EOPNOTSUPP      = Errno(95)
	EOVERFLOW       = Errno(75)
	EOWNERDEAD      = Errno(130)
	EPERM           = Errno(1)
	EPFNOSUPPORT    = Errno(96)
	EPIPE           = Errno(32)
	EPROTO          = Errno(71)
	EPROTONOSUPPORT = Errno(93)
	EPROTOTYPE      = Errno(91)
	ERANGE          = Errno(34)
	EREMCHG         = Errno(78)
	EREMOTE         = Errno(66)
	EREMOTEIO       = Errno(121)
	ERESTART        = Errno(85)
	ERFKILL         = Errno(132)
	EROFS           = Errno(30)
	ESHUTDOWN       = Errno(108)
	ESOCKTNOSUPPORT = Errno(94)
	ESPIPE          = Errno(29)
	ESRCH           = Errno(3)
	ESRMNT          = Errno(69)
	ESTALE          = Errno(116)
	ESTRPIPE        = Errno(86)
	ETIME           = Errno(62)
	ETIMEDOUT       = Errno(110)
	ETOOMANYREFS    = Errno(109)
	ETXTBSY         = Errno(26)
	EUCLEAN         = Errno(117)
	EUNATCH         = Errno(49)
	EUSERS          = Errno(87)
	EWOULDBLOCK     = Errno(11)
	EXDEV           = Errno(18)
	EXFULL          = Errno(54)
)

const (
	SIGABRT   = Signal(6)
	SIGALRM   = Signal(14)
	SIGBUS    = Signal(7)
	SIGCHLD   = Signal(17)
	SIGCLD    = Signal(17)
	SIGCONT   = Signal(18)
	SIGFPE    = Signal(8)
	SIGHUP    = Signal(1)
	SIGILL    = Signal(4)
	SIGINT    = Signal(2)
	SIGIO     = Signal(29)
	SIGIOT    = Signal(6)
	SIGKILL   = Signal(9)
	SIGPIPE   = Signal(13)
	SIGPOLL   = Signal(29)
	SIGPROF   = Signal(27)
	SIGPWR    = Signal(30)
	SIGQUIT   = Signal(3)
	SIGSEGV   = Signal(11)
	SIGSTKFLT = Signal(16)
	SIGSTOP   = Signal(19)
	SIGSYS    = Signal(31)
	SIGTERM   = Signal(15)
	SIGTRAP   = Signal(5)
	SIGTSTP   = Signal(20)
	SIGTTIN   = Signal(21)
	SIGTTOU   = Signal(22)
	SIGUNUSED = Signal(31)
	SIGURG    = Signal(23)
	SIGUSR1   = Signal(10)
	SIGUSR2   = Signal(12)
	SIGVTALRM = Signal(26)
	SIGWINCH  = Signal(28)
	SIGXCPU   = Signal(24)
	SIGXFSZ   = Signal(25)
)

const (
	O_RDONLY    = 0
	O_WRONLY    = 01
	O_RDWR      = 02
	O_ACCMODE   = 03
	O_APPEND    = 02000
	O_CREAT     = 0100
	O_EXCL      = 0200
	O_SYNC      = 04010000
	O_DSYNC     = 010000
	O_TRUNC     = 01000
	O_CLOEXEC   = 02000000
	O_DIRECTORY = 0200000
	O_NOFOLLOW  = 0400000
	O_NONBLOCK  = 04000
	O_NOCTTY    = 0400
	S_IFMT      = 0170000
	S_IFBLK     = 060000
	S_IFCHR     = 020000
	S_IFDIR     = 040000
	S_IFIFO     = 010000
	S_IFLNK     = 0120000
	S_IFREG     = 0100000
	S_IFSOCK    = 0140000
	S_ISUID     = 04000
	S_ISGID     = 02000
	S_ISVTX     = 01000
	S_IRWXU     = 0700
	S_IRUSR     = 0400
	S_IWUSR     = 0200
	S_IXUSR     = 0100
	S_IRWXG     = 070
	S_IRGRP     = 040
	S_IWGRP     = 020
	S_IXGRP     = 010
	S_IRWXO     = 07
	S_IROTH     = 04
	S_IWOTH     = 02
	S_IXOTH     = 01
	LOCK_SH     = 01
	LOCK_EX     = 02
	LOCK_NB     = 04
	LOCK_UN     = 010
	WNOHANG     = 01
	WUNTRACED   = 02
)

var errorTexts = [...]string{
	"", "operation not permitted", "no such file or directory", "no such process", "interrupted system call",
	"input/output error", "no such device or address", "argument list too long", "exec format error",
	"bad file descriptor", "no child processes", "resource temporarily unavailable", "cannot allocate memory",
	"permission denied", "bad address", "block device required", "device or resource busy", "file exists",
	"invalid cross-device link", "no such device", "not a directory", "is a directory", "invalid argument",
	"too many open files in system", "too many open files", "inappropriate ioctl for device", "text file busy",
	"file too large", "no space left on device", "illegal seek", "read-only file system", "too many links",
	"broken pipe", "numerical argument out of domain", "numerical result out of range",
	"resource deadlock avoided", "file name too long", "no locks available", "function not implemented",
	"directory not empty", "too many levels of symbolic links", "", "no message of desired type",
	"identifier removed", "channel number out of range", "level 2 not synchronized", "level 3 halted",
	"level 3 reset", "link number out of range", "protocol driver not attached", "no CSI structure available",
	"level 2 halted", "invalid exchange", "invalid request descriptor", "exchange full", "no anode",
	"invalid request code", "invalid slot", "", "bad font file format", "device not a stream",
	"no data available", "timer expired", "out of streams resources", "machine is not on the network",
	"package not installed", "object is remote", "link has been severed", "advertise error", "srmount error",
	"communication error on send", "protocol error", "multihop attempted", "RFS specific error", "bad message",
	"value too large for defined data type", "name not unique on network", "file descriptor in bad state",
	"remote address changed", "can not access a needed shared library", "accessing a corrupted shared library",
	".lib section in a.out corrupted", "attempting to link in too many shared libraries",
	"cannot exec a shared library directly", "invalid or incomplete multibyte or wide character",
	"interrupted system call should be restarted", "streams pipe error", "too many users",
	"socket operation on non-socket", "destination address required", "message too long",
	"protocol wrong type for socket", "protocol not available", "protocol not supported",
	"socket type not supported", "operation not supported", "protocol family not supported",
	"address family not supported by protocol", "address already in use", "cannot assign requested address",
	"network is down", "network is unreachable", "network dropped connection on reset",
	"software caused connection abort", "connection reset by peer", "no buffer space available",
	"transport endpoint is already connected", "transport endpoint is not connected",
	"cannot send after transport endpoint shutdown", "too many references: cannot splice",
	"connection timed out", "connection refused", "host is down", "no route to host",
	"operation already in progress", "operation now in progress", "stale file handle",
	"structure needs cleaning", "not a XENIX named type file", "no XENIX semaphores available",
	"is a named type file", "remote I/O error", "disk quota exceeded", "no medium found", "wrong medium type",
	"operation canceled", "required key not available", "key has expired", "key has been revoked",
	"key was rejected by service", "owner died", "state not recoverable",
	"operation not possible due to RF-kill",
}

var signalTexts = [...]string{
	"", "hangup", "interrupt", "quit", "illegal instruction", "trace/breakpoint trap", "aborted", "bus error",
	"floating point exception", "killed", "user defined signal 1", "segmentation fault",
	"user defined signal 2", "broken pipe", "alarm clock", "terminated", "stack fault", "child exited",
	"continued", "stopped (signal)", "stopped", "stopped (tty input)", "stopped (tty output)",
	"urgent I/O condition", "CPU time limit exceeded", "file size limit exceeded", "virtual timer expired",
	"profiling timer expired", "window changed", "I/O possible", "power failure", "bad system call",
}
