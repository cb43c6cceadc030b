# A whole installation on one machine, for trying Muster: one broker, no TLS, and all keys in one volume.
#   docker compose up --build -d
#   docker compose run --rm cli submit greet --payload hello --wait
x-muster: &muster
  build: .
  image: muster:0.2.0
  volumes:
    - home:/var/lib/muster/home

x-service-settings: &service-settings
  MUSTER_KAFKA_BOOTSTRAP_SERVERS: kafka:9092
  MUSTER_TOPIC_REPLICATION: "1"
  MUSTER_SERVICE_KEY: /var/lib/muster/home/keys/service.key
  MUSTER_REGISTRY_URL: http://registry:8080/apis/registry/v2
  MUSTER_JAVA_OPTS: -Xmx512m

x-client-settings: &client-settings
  MUSTER_SERVER: http://muster-1:7411,http://muster-2:7412

x-service: &service
  <<: *muster
  command: [serve, --founder, owner]
  restart: on-failure
  depends_on:
    keys: {condition: service_completed_successfully}
    kafka: {condition: service_healthy}
    registry: {condition: service_started}

services:
  kafka:
    image: apache/kafka:4.1.0
    environment:
      CLUSTER_ID: bXVzdGVyLWNvbXBvc2UtMQ
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: PLAINTEXT://0.0.0.0:9092,CONTROLLER://0.0.0.0:9093
      KAFKA_ADVERTISED_LISTENERS: PLAINTEXT://kafka:9092,CONTROLLER://kafka:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka:9093
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
    volumes:
      - kafka:/var/lib/kafka/data
    healthcheck:
      test: [CMD, bash, -c, "</dev/tcp/127.0.0.1/9092"]
      interval: 2s
      retries: 60

  registry:
    image: apicurio/apicurio-registry-mem:2.3.1.Final
    environment:
      QUARKUS_HTTP_HOST: 0.0.0.0
      QUARKUS_HTTP_PORT: "8080"
    ports:
      - 127.0.0.1:8080:8080

  keys:
    <<: *muster
    entrypoint: [bash, -ec]
    command:
      - for name in owner service worker; do muster key show $$name || muster key new $$name; done

  muster-1:
    <<: *service
    environment:
      <<: *service-settings
      MUSTER_HTTP_PORT: "7411"
      MUSTER_HTTP_ADVERTISED_URL: http://muster-1:7411
    volumes:
      - home:/var/lib/muster/home
      - state-1:/var/lib/muster/state
    ports:
      - 127.0.0.1:7411:7411
    healthcheck:
      test: [CMD, curl, -fsS, "http://127.0.0.1:7411/readyz"]
      interval: 2s
      retries: 120

  muster-2:
    <<: *service
    environment:
      <<: *service-settings
      MUSTER_HTTP_PORT: "7412"
      MUSTER_HTTP_ADVERTISED_URL: http://muster-2:7412
    volumes:
      - home:/var/lib/muster/home
      - state-2:/var/lib/muster/state
    ports:
      - 127.0.0.1:7412:7412
    healthcheck:
      test: [CMD, curl, -fsS, "http://127.0.0.1:7412/readyz"]
      interval: 2s
      retries: 120

  group:
    <<: *muster
    entrypoint: [bash, -ec]
    command:
      - muster group show || muster group create default; muster member add worker --can claim
    environment: *client-settings
    depends_on:
      muster-1: {condition: service_healthy}
      muster-2: {condition: service_healthy}

  worker:
    <<: *muster
    command: [worker, --as, worker, --kind, greet, --exec, tr a-z A-Z]
    environment: *client-settings
    restart: on-failure
    depends_on:
      group: {condition: service_completed_successfully}

  connect:
    build: {context: ., target: connect}
    image: muster-connect:0.2.0
    entrypoint: [bash, -ec]
    command:
      - >-
        { cat /opt/connect/worker.properties; echo plugin.path=/opt/connect/plugins; } >worker.properties;
        exec java -Xmx512m -cp '/opt/connect/lib/*' org.apache.kafka.connect.cli.ConnectStandalone
        worker.properties /opt/connect/audit-sink.properties
    environment:
      KAFKA: kafka:9092
      TOPIC_PREFIX: muster
      CONNECT_PORT: "8083"
      AUDIT_DIR: /var/lib/muster/audit
    volumes:
      - audit:/var/lib/muster/audit
    restart: on-failure
    depends_on:
      muster-1: {condition: service_healthy}

  # Not started by "up". It runs one command as the owner.
  cli:
    <<: *muster
    profiles: [tools]
    environment: *client-settings
    volumes:
      - home:/var/lib/muster/home
      - audit:/var/lib/muster/audit

volumes:
  kafka:
  home:
  state-1:
  state-2:
  audit:
