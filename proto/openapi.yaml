openapi: 3.0.3
info:
  title: Capstock decision engine
  version: "1"
  description: >-
    The service of capstock/v1/service.proto as JSON over HTTP. That file says what each field means.
    A bearer token or a client certificate is needed only if the engine was started to ask for one.
security: [{}, {token: []}]
paths:
  /v1/decide:
    post:
      operationId: decide
      summary: What to make and trade now
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/DecideRequest"}
            example: {policy: PUMP-100, state: {serviceable: 45, returned: 10}}
      responses:
        "200":
          description: The decision
          content: {application/json: {schema: {$ref: "#/components/schemas/DecideResponse"}}}
        default: {$ref: "#/components/responses/Error"}
  /v1/batch:
    post:
      operationId: batchDecide
      summary: Up to 100,000 decisions, each with a status of its own
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/BatchDecideRequest"}
            example: {requests: [{policy: SEAL-KIT, state: {serviceable: 0}}, {policy: none}]}
      responses:
        "200":
          description: A row for each request
          content: {application/json: {schema: {$ref: "#/components/schemas/BatchDecideResponse"}}}
        default: {$ref: "#/components/responses/Error"}
  /v1/plan:
    post:
      operationId: plan
      summary: This period's orders for up to 100,000 items, fitted to the hours and cores they share
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/PlanRequest"}
            example:
              date: "2026-01-05"
              items: [{policy: SEAL-KIT, state: {serviceable: 0}}]
      responses:
        "200":
          description: An order for each item, and each resource's load
          content: {application/json: {schema: {$ref: "#/components/schemas/PlanResponse"}}}
        default: {$ref: "#/components/responses/Error"}
  /v1/policies:
    get:
      operationId: listPolicies
      summary: The policies being served, by name
      parameters:
        - {name: page_size, in: query, schema: {type: integer, minimum: 0}, example: 2}
        - {name: page_token, in: query, schema: {type: string}, example: MOTOR-7}
      responses:
        "200":
          description: A page of them
          content: {application/json: {schema: {$ref: "#/components/schemas/ListPoliciesResponse"}}}
        default: {$ref: "#/components/responses/Error"}
  /v1/policies/{name}:
    get:
      operationId: getPolicy
      summary: One policy in full
      parameters:
        - {name: name, in: path, required: true, schema: {type: string}, example: PUMP-100}
        - {name: version, in: query, schema: {type: integer, minimum: 0}, example: 1}
        - {name: include_compiled, in: query, schema: {type: boolean}, example: true}
      responses:
        "200":
          description: The policy
          content: {application/json: {schema: {$ref: "#/components/schemas/GetPolicyResponse"}}}
        default: {$ref: "#/components/responses/Error"}
  /healthz:
    get:
      operationId: health
      summary: Whether the process answers
      security: []
      responses:
        "200": {$ref: "#/components/responses/Text"}
  /readyz:
    get:
      operationId: ready
      summary: Whether it has policies, and can write any log
      security: []
      responses:
        "200": {$ref: "#/components/responses/Text"}
        "503": {$ref: "#/components/responses/Text"}
  /metrics:
    get:
      operationId: metrics
      summary: Metrics, for Prometheus
      responses:
        "200": {$ref: "#/components/responses/Text"}
        default: {$ref: "#/components/responses/Error"}
components:
  securitySchemes:
    token: {type: http, scheme: bearer}
  responses:
    Text:
      description: Plain text
      content: {text/plain: {schema: {type: string}}}
    Error:
      description: A gRPC status code, and what was wrong
      content: {application/json: {schema: {$ref: "#/components/schemas/Row"}}}
  schemas:
    State:
      type: object
      properties:
        serviceable: {type: number}
        returned: {type: number}
        allowances: {type: number}
        last_emissions: {type: number}
        period: {type: number}
        allowance_price: {type: number}
        quota: {type: number}
        on_order: {type: number}
        due: {type: array, items: {type: number}}
        date: {type: string, format: date}
        committed: {type: number}
        emitted: {type: number}
        owed: {type: number}
        customer_orders: {type: array, items: {type: number}}
        count_on_order: {type: boolean}
        period_left: {type: number}
        sold: {type: number}
        released: {type: array, items: {$ref: "#/components/schemas/Released"}}
        cores_due: {type: array, items: {type: number}}
    Released:
      type: object
      properties:
        ahead: {type: integer}
        remanufacture: {type: boolean}
        quantity: {type: number}
        done: {type: number}
    DecideRequest:
      type: object
      properties:
        policy: {type: string}
        state: {$ref: "#/components/schemas/State"}
        strict: {type: boolean}
        version: {type: integer}
        explain: {type: boolean}
        request_id: {type: string}
    DecideResponse:
      type: object
      properties:
        policy: {type: string}
        version: {type: integer}
        clamped: {type: array, items: {type: string}}
        adjusted: {type: boolean}
        manufacture: {type: number}
        remanufacture: {type: number}
        buy: {type: number}
        sell: {type: number}
        emissions: {type: number}
        order: {type: number}
        sales: {type: number}
        advance_buy: {type: number}
        surrender: {type: number}
        investment: {type: number}
        expansion: {type: number}
        id: {type: string}
        path: {type: array, items: {type: string}}
    BatchDecideRequest:
      type: object
      properties:
        requests: {type: array, items: {$ref: "#/components/schemas/DecideRequest"}}
    BatchDecideResponse:
      type: object
      properties:
        rows: {type: array, items: {$ref: "#/components/schemas/Row"}}
    Row:
      type: object
      properties:
        code: {type: integer}
        message: {type: string}
        decision: {$ref: "#/components/schemas/DecideResponse"}
    PlanRequest:
      type: object
      properties:
        date: {type: string, format: date}
        items: {type: array, items: {$ref: "#/components/schemas/Item"}}
        request_id: {type: string}
        stock: {type: array, items: {$ref: "#/components/schemas/Stock"}}
        receipts: {type: array, items: {$ref: "#/components/schemas/OpenOrder"}}
        customer_orders: {type: array, items: {$ref: "#/components/schemas/OpenOrder"}}
        missing_as_zero: {type: boolean}
        allowance_price: {type: number}
        fixed: {type: array, items: {$ref: "#/components/schemas/Fixed"}}
        versions: {type: object, additionalProperties: {type: integer}}
        explain: {type: boolean}
        periods: {type: integer}
        status_for_each: {type: boolean}
    Stock:
      type: object
      properties:
        item: {type: string}
        on_hand: {type: number}
        cores: {type: number}
        committed: {type: number}
        on_order: {type: number}
        expires: {type: string, format: date}
    OpenOrder:
      type: object
      properties:
        item: {type: string}
        quantity: {type: number}
        date: {type: string, format: date}
        start_date: {type: string, format: date}
        process: {type: string, enum: [manufacture, remanufacture, buy]}
        cores: {type: number}
    Fixed:
      type: object
      properties:
        policy: {type: string}
        manufacture: {type: number}
        remanufacture: {type: number}
    Item:
      type: object
      properties:
        policy: {type: string}
        state: {$ref: "#/components/schemas/State"}
    PlanResponse:
      type: object
      properties:
        orders: {type: array, items: {$ref: "#/components/schemas/Order"}}
        resources: {type: array, items: {$ref: "#/components/schemas/Resource"}}
        id: {type: string}
        notes: {type: array, items: {type: string}}
    Order:
      type: object
      properties:
        policy: {type: string}
        version: {type: integer}
        manufacture: {type: number}
        remanufacture: {type: number}
        code: {type: integer}
        message: {type: string}
        stale: {type: boolean}
        reason: {type: string}
        stockout_probability: {type: number}
        expected_shortage: {type: number}
        schedule: {type: array, items: {$ref: "#/components/schemas/Period"}}
        rush: {type: number}
        buy_cores: {type: number}
    Period:
      type: object
      properties:
        date: {type: string, format: date}
        manufacture: {type: number}
        remanufacture: {type: number}
        receipts: {type: number}
        demand: {type: number}
        shortage: {type: number}
        stock: {type: number}
    Resource:
      type: object
      properties:
        name: {type: string}
        hours: {type: number}
        load: {type: number}
        hour_value: {type: number}
    PolicyInfo:
      type: object
      properties:
        name: {type: string}
        version: {type: integer}
        states: {type: integer}
        bytes: {type: integer}
        cost: {type: number}
        exact: {type: boolean}
        inputs: {type: array, items: {type: string}}
        outputs: {type: array, items: {type: string}}
        published_at: {type: string}
        checksum: {type: string}
        held: {type: boolean}
        optional_inputs: {type: array, items: {type: string}}
    ListPoliciesResponse:
      type: object
      properties:
        policies: {type: array, items: {$ref: "#/components/schemas/PolicyInfo"}}
        next_page_token: {type: string}
        set_checksum: {type: string}
    GetPolicyResponse:
      type: object
      properties:
        info: {$ref: "#/components/schemas/PolicyInfo"}
        provenance: {type: object, description: As in policy.proto}
        compiled: {type: string, format: byte}
