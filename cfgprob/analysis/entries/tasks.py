"""Finds the entry points that are not HTTP routes.

public static void main(String[] words)                 main Shop
@Scheduled(cron = "0 0 * * * *") void purge()           job Carts.purge
@KafkaListener(topics = "orders") void take(Order o)    kafka orders
@EventListener void send(OrderPaid event)               event OrderPaid
"""

from collections.abc import Iterator
from typing import NamedTuple

from cfgprob.analysis.entries.routes import in_java_ee
from cfgprob.analysis.entries.types import Method, Type, Use

Task = tuple[Method, str]  # with its name

_SCHEDULED = in_java_ee("ejb.Schedule") | {
    "org.springframework.scheduling.annotation.Scheduled",
    "io.quarkus.scheduler.Scheduled",
    "io.micronaut.scheduling.annotation.Scheduled",
}
_QUARTZ_METHODS = {
    "execute": "org.quartz.Job",
    "executeInternal": "org.springframework.scheduling.quartz.QuartzJobBean",
}
_EVENT_LISTENERS = frozenset(
    {
        "org.springframework.context.event.EventListener",
        "org.springframework.transaction.event.TransactionalEventListener",
        "org.springframework.modulith.events.ApplicationModuleListener",
    }
)


class _Broker(NamedTuple):
    word: str
    listener: str  # the annotation that says what is listened to
    handler: str  # the annotation of the methods, if that one is on their class
    keys: tuple[str, ...]  # its attributes that name a topic or a queue
    interfaces: frozenset[str] = frozenset()  # those whose `onMessage` is a listener


_KAFKA = "org.springframework.kafka.annotation.Kafka"
_RABBIT = "org.springframework.amqp.rabbit.annotation."
_BROKERS = (
    _Broker("kafka", _KAFKA + "Listener", _KAFKA + "Handler", ("topics", "topicPattern")),
    _Broker("rabbit", _RABBIT + "RabbitListener", _RABBIT + "RabbitHandler", ("queues",)),
    _Broker(
        "jms", "org.springframework.jms.annotation.JmsListener", "", ("destination",), in_java_ee("jms.MessageListener")
    ),
)


def find_mains(declaring: Type) -> Iterator[Task]:
    """Since Java 25, `main` need not be static or take arguments. If there are both kinds, the one that does wins."""
    own = [each for each in declaring.methods if each.owner is declaring and each.declared.name == "main"]
    usable = [each for each in own if each.declared.returns_nothing and not each.declared.is_private]
    for parameters in (["String[]"], []):
        if found := [each for each in usable if each.declared.parameters == parameters]:
            yield found[0], f"main {declaring.simple_name}"
            return


def find_jobs(bean: Type) -> Iterator[Task]:
    for method in bean.methods:
        name = method.declared.name
        is_quartz = name in _QUARTZ_METHODS and method.declared.parameters == ["JobExecutionContext"]
        if method.find(_SCHEDULED) or (is_quartz and bean.extends([_QUARTZ_METHODS[name]])):
            yield method, f"job {bean.simple_name}.{name}"


def find_listeners(bean: Type) -> Iterator[Task]:
    for method in bean.methods:
        yield from ((method, f"event {event}") for event in _events(bean, method))
        for broker in _BROKERS:
            yield from ((method, f"{broker.word} {source}") for source in _sources(bean, method, broker))


def _events(bean: Type, method: Method) -> list[str]:
    parameters = method.declared.parameters
    if method.declared.name == "onApplicationEvent" and bean.extends(
        ["org.springframework.context.ApplicationListener"]
    ):
        return parameters[:1]
    return [
        event for use in method.find(_EVENT_LISTENERS) for event in use.strings("value", "classes") or parameters[:1]
    ]


def _sources(bean: Type, method: Method, broker: _Broker) -> list[str]:
    """Return the topics or queues. If they are not written out, the listener's own name stands for them."""
    unnamed = [f"<{bean.simple_name}.{method.declared.name}>"]
    if method.declared.name == "onMessage" and bean.extends(broker.interfaces):
        return unnamed
    uses = method.find([broker.listener]) or (bean.find([broker.listener]) if method.find([broker.handler]) else [])
    return [source for use in uses for source in use.strings(*broker.keys) or _declared_queues(use) or unnamed]


def _declared_queues(listener: Use) -> list[str]:
    """Read `@RabbitListener(bindings = @QueueBinding(value = @Queue("orders"), ...))`."""
    queues = listener.owner.uses(listener.annotation.inner, listener.line, [_RABBIT + "Queue"])
    return [name for queue in queues for name in queue.strings("value", "name")]
