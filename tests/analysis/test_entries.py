"""The expected names follow the frameworks' documented rules."""

import json

import pytest

import cfgprob
from tests.tools import cfgprob as run
from tests.tools import write_files

SPRING = "import org.springframework.web.bind.annotation.*;\n"
JAX_RS = "import jakarta.ws.rs.*;\n"


def find(folder, files):
    report = cfgprob.entries(write_files(folder, files))
    return [(each.name, each.method) for each in report.entries], [each.message for each in report.problems]


def names(folder, files):
    found, problems = find(folder, files)
    assert problems == []
    return [name for name, _ in found]


@pytest.mark.parametrize(
    ("outer", "inner", "expected"),
    [
        ("", "@GetMapping", ["GET /"]),
        ('@RequestMapping("a/")', '@PutMapping("/b")', ["PUT /a/b"]),
        ('@RequestMapping("/a")', '@GetMapping("/")', ["GET /a/"]),
        (
            '@RequestMapping({"/a", "/b"})',
            '@GetMapping(path = {"x", "y"})',
            [f"GET /{a}/{b}" for a in "ab" for b in "xy"],
        ),
        ("", '@RequestMapping("/a")', ["ANY /a"]),
        ("", "@RequestMapping(method = {RequestMethod.GET, RequestMethod.HEAD})", ["GET /", "HEAD /"]),
        ("@RequestMapping(method = RequestMethod.POST)", '@GetMapping("/a")', ["GET /a", "POST /a"]),
        ("", r'@GetMapping("/{year:\\d{4}}/{name}")', ["GET /{year}/{name}"]),
        ('@RequestMapping("${api:/v1}")', '@GetMapping("/v" + 2)', ["GET /${api:/v1}/v2"]),
        ("", '/* @GetMapping("/old") */', []),
    ],
)
def test_spring_joins_the_class_s_mapping_with_the_method_s(tmp_path, outer, inner, expected):
    assert (
        names(tmp_path, {"A.java": f"{SPRING}@RestController {outer} class A {{ {inner} void f() {{ }} }}"}) == expected
    )


def test_constants_come_from_any_file(tmp_path):
    files = {
        "p/Paths.java": """package p; public interface Paths {
            String API = "/api"; class Orders { public static final String ALL = API + "/orders"; } }""",
        "p/More.java": 'package p; public class More implements Paths { public static final String PAY = "/pay"; }',
        "q/A.java": f"""package q; {SPRING} import p.Paths; import static p.More.*;
            @RestController class A {{
                @GetMapping(Paths.Orders.ALL) void list() {{ }}
                @PostMapping(API + PAY) void pay() {{ }}
            }}""",
    }
    assert names(tmp_path, files) == ["GET /api/orders", "POST /api/pay"]


def test_a_constant_that_is_missing_or_circular_is_marked(tmp_path):
    source = f"""{SPRING} @RestController class A {{
        static final String X = A.Y, Y = A.X;
        @GetMapping(Gone.PATH + "/a") void f() {{ }}
        @PutMapping(X) void g() {{ }}
    }}"""
    found, problems = find(tmp_path, {"A.java": source})
    assert [name for name, _ in found] == ["PUT /<A.X>", "GET /<Gone.PATH>/a"]
    assert "the value of Gone.PATH is unknown" in problems[0]


def test_mappings_and_methods_are_inherited(tmp_path):
    files = {
        "Api.java": f"""{SPRING} @RequestMapping("/old") interface Api<T> {{
            @PostMapping void save(T item);
            @GetMapping("/count") default int count() {{ return 0; }}
        }}""",
        "Crud.java": f'{SPRING} abstract class Crud {{ @DeleteMapping("/{{id}}") void delete(long id) {{ }} }}',
        "Pets.java": f"""{SPRING} @RestController @RequestMapping("/pets")
        class Pets extends Crud implements Api<Pet> {{
            public void save(Pet pet) {{ }}
            void save(Pet pet, int times) {{ }}
        }}""",
        "Vets.java": f"""{SPRING} @RestController class Vets implements Api<Vet> {{
            @PutMapping public void save(Vet vet) {{ }}
            public int count() {{ return 1; }}
        }}""",
    }
    assert find(tmp_path, files) == (
        [
            ("PUT /old", "Vets.save(Vet)"),
            ("GET /old/count", "Vets.count()"),
            ("POST /pets", "Pets.save(Pet)"),
            ("GET /pets/count", "Api.count()"),
            ("DELETE /pets/{id}", "Crud.delete(long)"),
        ],
        [],
    )


def test_a_project_s_own_annotations_stand_for_spring_s(tmp_path):
    files = {
        "Admin.java": f'{SPRING} @RestController @RequestMapping("/admin") @Admin @interface Admin {{ }}',
        "GetJson.java": f"""{SPRING} @RequestMapping(method = RequestMethod.GET)
            @interface GetJson {{ String value(); }}""",
        "A.java": '@Admin class A { @GetJson("/users") void f() { } }',
    }
    assert names(tmp_path, files) == ["GET /admin/users"]


def test_clients_and_namesakes_are_no_routes(tmp_path):
    files = {
        "Client.java": f'{SPRING} @FeignClient("x") interface Client {{ @GetMapping("/a") void f(); }}',
        "Fallback.java": "class Fallback implements Client { public void f() { } }",
        "Retro.java": 'import retrofit2.http.GET; import jakarta.ws.rs.*; class Retro { @GET("/a") void f() { } }',
    }
    assert names(tmp_path, files) == []


def test_an_interface_that_the_build_generates_gets_a_warning(tmp_path):
    source = (
        f"{SPRING} import gen.PetsApi; @RestController class A implements PetsApi {{ @Override public void f() {{ }} }}"
    )
    found, (problem,) = find(tmp_path, {"A.java": source})
    assert found == [] and "A may inherit routes from PetsApi" in problem


def test_jax_rs_and_servlets(tmp_path):
    files = {
        "App.java": f'{JAX_RS} @ApplicationPath("api") class App {{ }}',
        "Pets.java": f"""{JAX_RS} @Path("pets") class Pets {{
            @GET void all() {{ }}
            @DELETE @Path("{{ id : [0-9]+ }}") void remove() {{ }}
            @Path("toys") Toys toys() {{ return null; }}
        }}""",
        "Toys.java": "class Toys { @javax.ws.rs.POST void add() { } }",
        "Base.java": """import javax.servlet.http.*;
            abstract class Base extends HttpServlet { void doGet(A a, B b) { } }""",
        "Report.java": '@javax.servlet.annotation.WebServlet(urlPatterns = "*.pdf") class Report extends Base { }',
        "Upload.java": "class Upload extends Base { void doPut(A a, B b) { } }",
    }
    assert set(names(tmp_path, files)) == {
        *("GET /api/pets", "DELETE /api/pets/{id}", "POST /<Toys>"),
        *("GET *.pdf", "GET <Upload>", "PUT <Upload>"),
    }


def test_listeners_jobs_and_mains(tmp_path):
    source = """
        import org.springframework.amqp.rabbit.annotation.*;
        import org.springframework.context.ApplicationListener;
        import org.springframework.context.event.EventListener;
        import org.springframework.kafka.annotation.*;
        import org.springframework.scheduling.annotation.*;
        @KafkaListener(topics = {"a", "b"}) class A implements ApplicationListener<Ready>, org.quartz.Job {
            @KafkaHandler void take(Order order) { }
            @RabbitListener(bindings = @QueueBinding(value = @Queue("mails"))) void mail() { }
            @org.springframework.jms.annotation.JmsListener(destination = "bills") void bill() { }
            @EventListener void paid(shop.Paid event) { }
            @EventListener({Lost.class, Found.class}) void moved() { }
            public void onApplicationEvent(Ready event) { }
            @Schedules({@Scheduled(fixedRate = 1), @Scheduled(fixedRate = 2)}) void tick() { }
            public void execute(JobExecutionContext context) { }
            public static void main(String... words) { }
            void main() { }
            class B { void main() { } int main(String[] words) { return 0; } }
        }"""
    assert names(tmp_path, {"A.java": source}) == [
        *("event Found", "event Lost", "event Paid", "event Ready", "jms bills", "kafka a", "kafka b", "rabbit mails"),
        *("job A.execute", "job A.tick", "main A", "main B"),
    ]


def test_the_command_gives_calls_only_where_a_profile_does(tmp_path):
    source = (
        f'{SPRING}@RestController class A {{\n@GetMapping({{"/a", "/b"}}) void f() {{ }}\n@PutMapping void g() {{ }} }}'
    )
    write_files(tmp_path, {"A.java": source, "p.yaml": "version: 1\nmethods: {A.f: {calls: 7}}"})
    found = json.loads(run("entries", "A.java", "--profile", "p.yaml", "--format", "json", cwd=tmp_path).stdout)
    route = {"method": "A.f()", "kind": "http", "path": "A.java", "line": 3, "calls": 7}
    assert found["entries"] == [
        {"method": "A.g()", "kind": "http", "name": "PUT /", "path": "A.java", "line": 4, "calls": None},
        {**route, "name": "GET /a"},
        {**route, "name": "GET /b"},
    ]
    text = run("entries", "A.java", "--profile", "p.yaml", cwd=tmp_path).stdout
    assert "?   PUT /" in text and "7+  GET /a" in text
