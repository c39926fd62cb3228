"""Comments on runs and comparisons, and those that an owner has yet to read."""

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from planner.access import Level
from planner.api.base import Resource, WorkResource, site_url
from planner.models import Comment
from planner.services import audit, comments


class CommentSerializer(serializers.ModelSerializer):
    author_name = serializers.CharField(source="author", read_only=True)

    class Meta:
        model = Comment
        fields = ["id", "author", "author_name", "text", "created_at"]
        read_only_fields = ["author"]


class Commented(WorkResource):
    @extend_schema(responses=CommentSerializer(many=True), filters=False)
    @action(["get"], detail=True)
    def comments(self, request: Request, pk: str) -> Response:
        return self.page(self.work().comments.select_related("author"), CommentSerializer)

    @extend_schema(request=CommentSerializer, responses={201: CommentSerializer})
    @comments.mapping.post
    def add_comment(self, request: Request, pk: str) -> Response:
        work, text = self.work(), self.valid(CommentSerializer)["text"]
        made = comments.add(self.user, work, text, site_url(request))
        return Response(CommentSerializer(made).data, 201)

    @extend_schema(parameters=[OpenApiParameter("comment", int, "path")])
    @action(["delete"], detail=True, url_path="comments/(?P<comment>[0-9]{1,18})")
    def delete_comment(self, request: Request, pk: str, comment: str) -> Response:
        """One's own comment, or any on one's own work."""
        found = get_object_or_404(self.work().comments, pk=comment)
        if found.author != self.user:
            self.work(Level.OWN)
        audit.delete(self.user, found)
        return Response(status=204)


class NewCommentSerializer(CommentSerializer):
    page = serializers.SerializerMethodField(help_text="The path of the page that it is on.")

    class Meta(CommentSerializer.Meta):
        fields = [*CommentSerializer.Meta.fields, "page"]

    def get_page(self, comment: Comment) -> str:
        return reverse(comment.kind, args=[comment.work.pk])


class NewComments(mixins.ListModelMixin, mixins.DestroyModelMixin, Resource):
    """Colleagues' comments on one's own work. Deleting one from here marks it as read."""

    queryset = Comment.objects.none()
    serializer_class = NewCommentSerializer

    def get_queryset(self) -> QuerySet[Comment]:
        return comments.with_works(comments.unread(self.user)) if self.user.pk else self.queryset

    def perform_destroy(self, instance: Comment) -> None:
        Comment.objects.filter(pk=instance.pk).update(is_new=False)
