# Sizes and starts the JVM. Both launchers, a checkout's and a package's, source this file.
# shellcheck shell=sh

fail() {
  echo "covey: $*" >&2
  exit 1
}

java=${JAVA_HOME:+$JAVA_HOME/bin/}java
java=$(command -v "$java") || fail "cannot find ${JAVA_HOME:+$JAVA_HOME/bin/}java: install Java 17 or later, or set JAVA_HOME"

# flag NAME FALLBACK ARGUMENT...: prints the value of --NAME among the arguments.
flag() {
  name=--$1 value=$2 previous=''
  shift 2
  for argument; do
    case $argument in "$name"=*) value=${argument#*=} ;; esac
    [ "$previous" != "$name" ] || value=$argument
    previous=$argument
  done
  printf '%s\n' "$value"
}

# setting NAME VARIABLE ARGUMENT...: prints a setting from its flag, its variable or the file.
# This only sizes the heap: Covey itself reads and checks the settings.
setting() {
  key=$1 found=$(flag "$@")
  shift 2
  file=$(flag config "${COVEY_CONFIG:-}" "$@")
  if [ -z "$found" ] && [ -f "$file" ] && [ -r "$file" ]; then
    found=$(LC_ALL=C tr '\r' '\n' <"$file" | LC_ALL=C tr -cd '\n -~' |
      sed -n "s/^ *[\"']\{0,1\}${key}[\"']\{0,1\} *: *\([^#]*\).*/\1/p")
  fi
  printf '%s\n' "$found"
}

mebibytes() {
  printf '%s\n' "$1" | LC_ALL=C awk '{
    gsub(/[^0-9.A-Za-z]/, "")
    power = match(toupper($0), /[KMGT]/) ? index("KMGT", toupper(substr($0, RSTART, 1))) : 0
    mib = $0 * 1024 ^ (power - 2)
    printf "%d\n", (mib < 2 ^ 24 ? mib : 2 ^ 24)
    exit
  }'
}

# Prints the most MiB that the heap may grow to. A disk's index may take a third of the heap, at
# 160 bytes a key, so a 32nd of the disk's size makes room for a key in every 16K.
heap() {
  memory=$(setting memory "${COVEY_MEMORY:-}" "$@")
  disk=0
  if [ -n "$(setting disk "${COVEY_DISK:-}" "$@")" ]; then
    disk=$(setting disk-size "${COVEY_DISK_SIZE:-}" "$@")
  fi
  buffers=$(setting buffer-memory "${COVEY_BUFFER_MEMORY:-}" "$@")
  echo $((384 + $(mebibytes "${memory:-256M}") / 2 + $(mebibytes "${disk:-10G}") / 32 + $(mebibytes "${buffers:-0}") * 3 / 2))
}

# Prints the MiB of the young generation. More cores fill it faster, and all wait while it is emptied.
young() {
  cores=$(printf '%s\n' "${JAVA_OPTS:-}" | sed -n 's/.*ActiveProcessorCount=\([1-9][0-9]*\).*/\1/p')
  [ -n "$cores" ] || cores=$(nproc 2>/dev/null) || cores=1
  # A container's quota, in microseconds of each period.
  if read -r quota period 2>/dev/null </sys/fs/cgroup/cpu.max && [ "$quota" != max ] && [ $((quota / period)) -lt "$cores" ]; then
    cores=$((quota / period))
  fi
  echo $((cores < 4 ? 32 : cores > 24 ? 192 : 8 * cores))
}

# Runs a throwaway node on loopback, so that the JVM can keep its classes ready for the next start.
# An archive fits one JVM and one jar, which the file "archived" names. It is written first, so that
# a launcher that starts meanwhile does without rather than waits.
archive() (
  mkdir -p "$state" && [ -w "$state" ] || exit 0
  # shellcheck disable=SC2046
  set -- $(ls -Li "$java")
  made_for="$1 $(ls -i "$jar")"
  if [ "$state/archived" -nt "$jar" ] && [ "$(cat "$state/archived")" = "$made_for" ]; then exit 0; fi
  printf '%s\n' "$made_for" >"$state/archived"
  rm -f "$state/covey.jsa"
  new=$state/new-$$
  trap 'rm -f "$new.jsa" "$new.log"' EXIT
  trap 'kill -9 $!; rm -f "$state/archived"; exit 130' INT TERM HUP
  # shellcheck disable=SC2046
  unset $(env | sed -n 's/^\(COVEY_[A-Z_]*\)=.*/\1/p')
  secret=$(od -An -N24 -tx1 /dev/urandom | tr -d ' \n')
  COVEY_SECRET=$secret COVEY_ADMIN_TOKEN=$secret \
    "$java" -Xmx384m -XX:TieredStopAtLevel=1 -XX:ArchiveClassesAtExit="$new.jsa" -jar "$jar" \
    serve --group "archive-$$" --listen 127.0.0.1:0 --admin 127.0.0.1:0 >"$new.log" 2>&1 </dev/null &
  tries=300
  until grep -q 'is ready' "$new.log" || ! kill -0 $! || [ $((tries -= 1)) = 0 ]; do sleep 0.2; done
  kill $! || true
  wait $! && mv "$new.jsa" "$state/covey.jsa"
)

# launch JAR DIRECTORY ARGUMENT...: becomes the JVM. The directory keeps the archive of classes.
launch() {
  jar=$1 state=$2
  shift 2
  archive 2>/dev/null || true

  # The young generation is fixed, and the rest of the heap grows only with what stays alive, which
  # is the index. Stored bytes and socket buffers are direct memory. Covey bounds those, so the
  # JVM's bound is lifted.
  most=$(heap "$@")
  options="-Xmx${most}m -XX:MaxDirectMemorySize=16384g"
  young=$(young)
  case ${JAVA_OPTS:-} in *-Xm[xsn]*) options="$options -Xms32m" ;; *) options="$options -Xms$((young + 48))m -Xmn${young}m" ;; esac
  # The serial collector takes the least memory, but stops everything while it goes through the
  # whole index. G1 does not, and the node starts its cycles so that garbage cannot fill the heap.
  free='-XX:MinHeapFreeRatio=20 -XX:MaxHeapFreeRatio=50'
  g1='-XX:MinHeapFreeRatio=35 -XX:MaxHeapFreeRatio=45 -XX:MaxGCPauseMillis=40 -XX:GCTimeRatio=1'
  g1="$g1 -XX:+ExplicitGCInvokesConcurrent -Dcovey.paceHeap=true"
  # With a young generation of a fixed size, a larger heap would not make pauses rarer.
  g1="$g1 -XX:+UnlockExperimentalVMOptions -XX:G1ExpandByPercentOfAvailable=0"
  case ${JAVA_OPTS:-} in
    *-XX:+UseG1GC*) options="$options $g1" ;;
    *-XX:+Use*GC*) options="$options $free" ;;
    *) if [ "$most" -le 1024 ]; then options="$options -XX:+UseSerialGC $free"; else options="$options -XX:+UseG1GC $g1"; fi ;;
  esac
  # A request's path is long and flat. Inlining as deeply as the JVM would by default gains little
  # on it, and costs three times the compiling, which on one core slows the first minute by half.
  options="$options -XX:MaxInlineLevel=9 -XX:FreqInlineSize=120 -XX:InlineSmallCode=1000"
  case ${1:-} in
    serve | route | demo) options="$options -XX:+ExitOnOutOfMemoryError" ;;
    simulate) options="-XX:MaxRAMPercentage=50 -XX:+UseSerialGC -Xmn48m -XX:Tier4InvocationThreshold=2000 -XX:Tier4MinInvocationThreshold=300 -XX:Tier4CompileThreshold=4000 -XX:MaxInlineLevel=6 -XX:FreqInlineSize=60 -XX:InlineSmallCode=600" ;;
    status | help | -*) options="$options -XX:TieredStopAtLevel=1" ;;
  esac
  # Under nohup SIGHUP is ignored, which neither a shell nor a JVM can undo. GNU's env can.
  hearing_sighup=''
  case ${1:-} in
    serve | route) if env --default-signal=HUP true 2>/dev/null; then hearing_sighup='env --default-signal=HUP'; fi ;;
  esac
  # Naming a missing archive would turn off the JDK's own as well.
  set -- -jar "$jar" "$@"
  shared=-Xshare:auto
  [ ! -r "$state/covey.jsa" ] || shared=-XX:SharedArchiveFile=$state/covey.jsa

  # By default glibc keeps freed memory in eight pools a core.
  export MALLOC_ARENA_MAX="${MALLOC_ARENA_MAX:-2}"
  set -f
  # shellcheck disable=SC2086
  exec $hearing_sighup "$java" $options "$shared" '-Xlog:cds*=off' -Dcovey.command="$0" ${JAVA_OPTS:-} "$@"
}
