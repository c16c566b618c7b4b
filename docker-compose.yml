# graphopt's page at http://localhost:8765, and Neo4j with Browser at http://localhost:7474.
# docs/how-to/run-the-database.md has the commands.
services:
  # This runs first, and never prints the password. Compose turns each $$ into one $.
  # Neo4j's image stops on some passwords, and writes those with a slash to its log, so they are refused here.
  # It also ignores the password once the volume has a database. So a password that differs from the last one is
  # set as in "Recover admin user and password" in Neo4j's Operations Manual, on a server that has no network.
  password-check:
    image: &neo4j-image neo4j:5.26-community
    network_mode: none
    hostname: localhost
    environment:
      PASSWORD: &password "${NEO4J_PASSWORD:?Set NEO4J_PASSWORD to 8 characters or more, with no slash and no hyphen in front}"
      <<: &no-usage-reports
        NEO4J_dbms_usage__report_enabled: "false"
        NEO4J_client_allow__telemetry: "false"
        NEO4J_server_bolt_telemetry_enabled: "false"
    volumes:
      - neo4j-data:/data
    entrypoint:
      - sh
      - -c
      - |
        fail() { echo "$$1" >&2; exit 1; }
        refuse() { fail "NEO4J_PASSWORD $$1, which Neo4j's image does not accept. Choose another password."; }
        case "$$PASSWORD" in
          */*) refuse "contains a slash" ;;
          -*) refuse "starts with a hyphen" ;;
          ????????*) ;;
          *) refuse "has fewer than 8 characters" ;;
        esac

        # The volume remembers the last password as a salt and a hash.
        hashed() { echo "$$1 $$(printf %s "$$1$$PASSWORD" | sha256sum)"; }
        last=$$(cat /data/password-hash 2> /dev/null)
        [ "$$last" = "$$(hashed "$${last%% *}")" ] && exit 0
        salt=$$(od -An -N16 -tx1 /dev/urandom | tr -d ' ')

        set_password() {
          request=$$(mktemp)
          printf '{"statements": [{"statement": "%s", "parameters": {"new": "%s"}}]}' \
            'ALTER USER neo4j SET PASSWORD $$new CHANGE NOT REQUIRED' \
            "$$(printf %s "$$1" | sed 's/[\\"]/\\&/g')" > "$$request"
          wget --quiet --no-proxy --output-document=- --header='Content-Type: application/json' \
            --post-file="$$request" http://127.0.0.1:7474/db/system/tx/commit | grep -q '"errors":\[\]'
          status=$$?
          rm "$$request"
          return $$status
        }
        rm -f /data/password-hash
        if [ -d /data/databases/system ]; then
          NEO4J_AUTH=none /startup/docker-entrypoint.sh neo4j &
          server=$$! tries=0
          # Neo4j refuses a password that it already has, so a random one goes first.
          interim=$$(od -An -N16 -tx1 /dev/urandom | tr -d ' ')
          until set_password "$$interim" || [ $$((tries += 1)) -gt 600 ] || ! kill -0 $$server; do sleep 1; done
          set_password "$$PASSWORD"
          status=$$?
          kill $$server
          wait $$server
          [ $$status = 0 ] || fail "NEO4J_PASSWORD could not be set. Run: docker compose stop, and try again."
        fi
        umask 077
        hashed "$$salt" > /data/password-hash

  neo4j:
    image: *neo4j-image
    depends_on:
      password-check:
        condition: service_completed_successfully
    ports:
      - "127.0.0.1:7474:7474"
      - "127.0.0.1:7687:7687"
    environment:
      NEO4J_AUTH: "neo4j/${NEO4J_PASSWORD:-}"
      <<: *no-usage-reports
      NEO4J_server_memory_heap_max__size: "${NEO4J_HEAP:-}"
      NEO4J_server_memory_pagecache_size: "${NEO4J_PAGE_CACHE:-}"
    # Unless they are given, the sizes are those of graphopt's local server. Neo4j does not start with fixed ones
    # that exceed the machine's memory.
    entrypoint:
      - tini
      - -g
      - --
      - sh
      - -c
      - |
        memory=$$(awk '/^MemTotal:/ { print int($$2 / 1024) }' /proc/meminfo)
        within() { echo "$$(($$1 < $$2 ? $$2 : $$1 > $$3 ? $$3 : $$1))m"; }
        : "$${NEO4J_server_memory_heap_max__size:=$$(within $$((memory / 4)) 512 4096)}"
        : "$${NEO4J_server_memory_pagecache_size:=$$(within $$((memory / 8)) 128 2048)}"
        exec /startup/docker-entrypoint.sh neo4j
    volumes:
      - neo4j-data:/data
    healthcheck:
      test: ["CMD", "wget", "--quiet", "--output-document=/dev/null", "http://localhost:7474"]
      interval: 5s
      timeout: 5s
      retries: 30
      start_period: 20s

  graphopt:
    build: .
    depends_on:
      neo4j:
        condition: service_healthy
    # Inside the container it must listen on every address. It is published on this machine's loopback alone.
    command: ["serve", "--host", "0.0.0.0", "--port", "8765"]
    ports:
      - "127.0.0.1:8765:8765"
    user: "${GRAPHOPT_USER:-1000:1000}"
    environment:
      # Docker logs all that is printed, so the token is given here, and is not made up and printed.
      GRAPHOPT_TOKEN: "${GRAPHOPT_TOKEN:?Set GRAPHOPT_TOKEN to 16 random characters or more}"
      GRAPHOPT_VIEW_TOKEN: "${GRAPHOPT_VIEW_TOKEN:-}"
      NEO4J_URI: bolt://neo4j:7687
      NEO4J_USERNAME: neo4j
      NEO4J_PASSWORD: *password
    volumes:
      - "${GRAPHOPT_DATA:-.}:/data"
      - graphopt-cache:/cache

volumes:
  neo4j-data:
  graphopt-cache:
