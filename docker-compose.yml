# Neo4j with Browser at http://localhost:7474, and graphopt beside it. docs/database.md has the commands.
services:
  neo4j:
    image: neo4j:5.26-community
    ports:
      - "127.0.0.1:7474:7474"
      - "127.0.0.1:7687:7687"
    environment:
      NEO4J_AUTH: "neo4j/${NEO4J_PASSWORD:?Set NEO4J_PASSWORD to 8 characters or more}"
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_client_allow__telemetry: "false"
      NEO4J_server_bolt_telemetry_enabled: "false"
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
    user: "${GRAPHOPT_USER:-1000:1000}"
    environment:
      NEO4J_URI: bolt://neo4j:7687
      NEO4J_USERNAME: neo4j
      NEO4J_PASSWORD: "${NEO4J_PASSWORD:?Set NEO4J_PASSWORD to 8 characters or more}"
    volumes:
      - "${GRAPHOPT_DATA:-.}:/data"
      - graphopt-cache:/cache

volumes:
  neo4j-data:
  graphopt-cache:
